namespace KeOS.Cosmos.Devices;

/// <summary>One character on the screen. Colours are ANSI's eight, and then their bright forms.</summary>
internal readonly record struct Cell(char Letter, byte Foreground, byte Background)
{
    public const byte Black = 0;
    public const byte White = 7;
    public const byte Bright = 8;

    public static Cell Blank => new(' ', White, Black);

    public Cell Reversed => new(Letter, Background, Foreground);
}
