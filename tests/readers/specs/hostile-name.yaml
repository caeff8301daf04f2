# Text that means something in CSV, XML, S-expressions, SPICE, KiCad's markup or a path.
name: "=../../<script>\"a\" 'b' & \\ ${KIPRJMOD} ~{c}\n.end Ω) WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW"
filter: {type: bandpass, response: butterworth, centre: 5.8 GHz, bandwidth: 30 MHz, order: 2}
