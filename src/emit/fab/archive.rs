//! A ZIP archive with no compression, clock or platform in it, so that its bytes depend on its files alone.

use super::Sheet;

/// The CRC-32 of ISO 3309.
fn crc(bytes: &[u8]) -> u32 {
    let table: [u32; 256] =
        std::array::from_fn(|byte| (0..8).fold(byte as u32, |crc, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320)));
    !bytes.iter().fold(!0, |crc: u32, &byte| table[usize::from(crc as u8 ^ byte)] ^ (crc >> 8))
}

/// Appends little-endian fields, each a value and its size in bytes.
fn put(bytes: &mut Vec<u8>, fields: &[(usize, usize)]) {
    fields.iter().for_each(|&(value, size)| bytes.extend(&(value as u64).to_le_bytes()[..size]));
}

pub(super) fn zip(files: &[Sheet]) -> Vec<u8> {
    const VERSION: (usize, usize) = (10, 2);
    const FIRST_OF_JANUARY_2000: usize = (20 << 9) | (1 << 5) | 1;
    let (mut bytes, mut directory) = (Vec::new(), Vec::new());
    for Sheet { name, text, .. } in files {
        // No flags, no method and midnight; the date, the sum, both sizes and the name's; no extra field.
        let (sum, size) = ((crc(text.as_bytes()) as usize, 4), (text.len(), 4));
        let common = [VERSION, (0, 6), (FIRST_OF_JANUARY_2000, 2), sum, size, size, (name.len(), 2), (0, 2)];
        put(&mut directory, &[(0x0201_4b50, 4), VERSION]);
        put(&mut directory, &common);
        // No comment, the first disk, and no attributes.
        put(&mut directory, &[(0, 6), (0, 4), (bytes.len(), 4)]);
        directory.extend(name.as_bytes());
        put(&mut bytes, &[(0x0403_4b50, 4)]);
        put(&mut bytes, &common);
        bytes.extend([name.as_bytes(), text.as_bytes()].concat());
    }
    let count = (files.len(), 2);
    let end = [(0x0605_4b50, 4), (0, 4), count, count, (directory.len(), 4), (bytes.len(), 4), (0, 2)];
    bytes.extend(directory);
    put(&mut bytes, &end);
    bytes
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_sum_has_the_standards_check_value() {
        assert_eq!(super::crc(b"123456789"), 0xcbf4_3926);
    }
}
