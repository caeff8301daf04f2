//! The user's text in a Gerber file.

use crate::emit::one_line;

/// Text for a comment or an attribute. The format's own characters and all beyond ASCII are its Unicode escapes.
pub(super) fn escaped(text: &str) -> String {
    let letter = |c: char| match c as u32 {
        _ if c.is_ascii() && !"*%\\,".contains(c) => c.to_string(),
        code @ ..=0xffff => format!("\\u{code:04X}"),
        code => format!("\\U{code:08X}"),
    };
    one_line(text).chars().take(200).map(letter).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_cannot_end_a_comment_or_start_a_command() {
        assert_eq!(super::escaped("a*\n%M02,\\"), "a\\u002A \\u0025M02\\u002C\\u005C");
    }
}
