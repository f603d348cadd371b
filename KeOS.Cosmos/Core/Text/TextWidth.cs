namespace KeOS.Cosmos.Core;

/// <summary>How many columns a terminal gives a character, for the common ranges of Unicode.</summary>
public static class TextWidth
{
    /// <summary>How many columns a character takes: 0, 1 or 2.</summary>
    public static int Of(int codePoint) => codePoint switch
    {
        < 0x300 => 1,

        // Combining marks, joiners and variation selectors.
        <= 0x36F or (>= 0x200B and <= 0x200F) or (>= 0x20D0 and <= 0x20FF) or (>= 0xFE00 and <= 0xFE0F) => 0,

        // Hangul, the ideographs with kana, full-width forms, and emoji.
        (>= 0x1100 and <= 0x115F) or (>= 0xAC00 and <= 0xD7A3) => 2,
        (>= 0x2E80 and <= 0xA4CF) or (>= 0xF900 and <= 0xFAFF) or (>= 0x20000 and <= 0x3FFFD) => 2,
        (>= 0xFF00 and <= 0xFF60) or (>= 0x1F300 and <= 0x1FAFF) => 2,
        _ => 1,
    };
}
