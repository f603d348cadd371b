namespace KeOS.Cosmos.Devices;

/// <summary>One character of a <see cref="TextScreen"/>, with its colours.</summary>
public readonly record struct TextCell
{
    // Colours are ANSI's eight, and then their bright forms.
    internal const byte Black = 0;
    internal const byte White = 7;
    internal const byte Bright = 8;

    internal TextCell(char letter, byte foreground, byte background) =>
        (Letter, Foreground, Background) = (letter, foreground, background);

    /// <summary>The character.</summary>
    public char Letter { get; internal init; }

    /// <summary>The colour of the character, as 0xRRGGBB.</summary>
    public int ForegroundRgb => Palette[Foreground];

    /// <summary>The colour behind it, as 0xRRGGBB.</summary>
    public int BackgroundRgb => Palette[Background];

    internal static TextCell Blank => new(' ', White, Black);

    internal byte Foreground { get; }

    internal byte Background { get; init; }

    internal TextCell Reversed => new(Letter, Background, Foreground);

    private static ReadOnlySpan<int> Palette =>
    [
        0x000000, 0xCD3131, 0x0DBC79, 0xC8A800, 0x2472C8, 0xBC3FBC, 0x11A8CD, 0xCCCCCC,
        0x666666, 0xF14C4C, 0x23D18B, 0xF5F543, 0x3B8EEA, 0xD670D6, 0x29B8DB, 0xFFFFFF,
    ];
}
