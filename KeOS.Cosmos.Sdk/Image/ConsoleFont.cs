using System.IO.Compression;
using System.Text;
using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Makes the console's font from the host's Terminus. Debian has that as PSF files too, but each of those holds only
/// 512 of its characters.
/// </summary>
internal static class ConsoleFont
{
    private const int HeaderSize = 32;
    private const int HasUnicodeTable = 1;
    private const byte EndOfEntry = 0xFF;

    /// <summary>A PSF 2 file. Its glyphs are in Unicode's order from the space on, as an early panic needs.</summary>
    public static byte[] Make()
    {
        using var packed =
            new GZipStream(File.OpenRead(Prerequisite.PathOf(Prerequisite.ConsoleFont)), CompressionMode.Decompress);
        using var unpacked = new MemoryStream();
        packed.CopyTo(unpacked);
        SortedDictionary<int, byte[]> glyphs = new PcfFont(unpacked.ToArray()).ReadGlyphs();
        CompleteBoxesAndBlocks(glyphs);
        int[] letters = [.. glyphs.Keys.Where(letter => letter >= ' ')];

        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        writer.Write([0x72, 0xB5, 0x4A, 0x86]);
        Array.ForEach(
            [0, HeaderSize, HasUnicodeTable, letters.Length, PcfFont.Height, PcfFont.Height, PcfFont.Width],
            writer.Write);
        foreach (int letter in letters)
            writer.Write(glyphs[letter]);
        foreach (int letter in letters)
            writer.Write([.. Encoding.UTF8.GetBytes($"{(char)letter}"), EndOfEntry]);
        return file.ToArray();
    }

    // Terminus lacks a few of the characters from U+2500 to U+259F. They follow from those that it has.
    private static void CompleteBoxesAndBlocks(SortedDictionary<int, byte[]> glyphs)
    {
        void Add(char letter, Func<int, int> row) =>
            glyphs.TryAdd(letter, [.. Enumerable.Range(0, PcfFont.Height).Select(y => (byte)row(y))]);

        foreach ((char dashed, char solid) in "┄┅╌╍".Zip("─━─━"))
            Add(dashed, y => glyphs[solid][y] & (dashed < '╌' ? 0b1101_1010 : 0b1110_1110));
        foreach ((char dashed, char solid) in "┆┇╎╏".Zip("│┃│┃"))
            Add(dashed, y => (dashed < '╎' ? y is 4 or 9 or 15 : y % 8 >= 6) ? 0 : glyphs[solid][y]);

        Add('▔', y => y < PcfFont.Height / 8 ? 0xFF : 0);
        Add('▕', _ => 1);

        // The top half of each quadrant character, and then its bottom half.
        int[] halves = [0x00F0, 0x000F, 0xF000, 0xF0FF, 0xF00F, 0xFFF0, 0xFF0F, 0x0F00, 0x0FF0, 0x0FFF];
        foreach ((char letter, int rows) in "▖▗▘▙▚▛▜▝▞▟".Zip(halves))
            Add(letter, y => y < PcfFont.Height / 2 ? rows >> 8 : rows);
    }
}
