using System.Buffers.Binary;
using System.Drawing;
using System.IO;
using System.Text;
using KeOS.Cosmos.Graphics;
using StbTrueTypeSharp;

namespace KeOS.Cosmos.Tests.Host.Graphics;

public sealed class FontTests
{
    private static readonly Lazy<byte[]> s_dejaVu =
        new(() => System.IO.File.ReadAllBytes("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"));

    /// <summary>A font of 8 by 2 pixels with a question mark, an é, and an x that is only part of a sequence.</summary>
    public static byte[] Psf(int version)
    {
        byte[] glyphs = [0x80, 0x01, 0xF0, 0x0F];
        int[] header = [0, 32, 1, 2, 2, 2, 8];
        return version == 2
            ? [0x72, 0xB5, 0x4A, 0x86, .. header.SelectMany(BitConverter.GetBytes), .. glyphs,
                .. "?"u8, 0xFF, .. "é"u8, 0xFE, .. "x"u8, 0xFF]
            : [0x36, 0x04, 2, 2, .. glyphs, .. new byte[2 * 254],
                .. "?\uFFFFé\uFFFEx".PadRight(5 + 255, '\uFFFF').SelectMany(BitConverter.GetBytes)];
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ABitmapFontDrawsItsPatternsAndAStandInForTheRest(int version)
    {
        var font = new BitmapFont(Psf(version));
        var canvas = new Canvas(16, 4);
        canvas.DrawString("éx\r\n😀", font, Color.White, 0, 0);
        Assert.Equal("####....#.......|....####.......#|#...............|.......#........", canvas.Sketch());
        Assert.Equal(new Size(16, 4), font.MeasureString("éx\r\n😀"));
        Assert.Equal(new Size(72, 2), font.MeasureString("é\té"));

        canvas.Clear(Color.Transparent);
        canvas.DrawString("?", font.Enlarged(2), Color.White, 0, 0);
        Assert.Equal("##..............|##..............|..............##|..............##", canvas.Sketch());
    }

    /// <summary>The judge is stb_truetype. The accented letters are made of other glyphs.</summary>
    [Theory]
    [InlineData(13, false)]
    [InlineData(48, false)]
    [InlineData(20, true)]
    public unsafe void TrueTypeGlyphsMatchAnotherRasterizer(int size, bool hasOnlySegmentMap)
    {
        byte[] file = [.. s_dejaVu.Value];
        if (hasOnlySegmentMap)
        {
            int table = TableStart("cmap");
            for (int entry = table + 4; entry < table + 4 + (8 * file[table + 3]); entry += 8)
                file[entry + 1] = file[table + Number(entry + 4) + 1] == 12 ? (byte)9 : file[entry + 1];
        }

        var font = new TrueTypeFont(file, size);
        using StbTrueType.stbtt_fontinfo judge = StbTrueType.CreateFont(file, 0);
        float scale = StbTrueType.stbtt_ScaleForMappingEmToPixels(judge, size);
        int baseline = font.GlyphOf('H').Box.Bottom - 1;
        foreach (int letter in Enumerable.Range(' ', 0x500).Concat([0x2211, 0x4E00, 0xFB01, 0x1F600]))
        {
            int width, height, left, top, advance;
            byte* bits =
                StbTrueType.stbtt_GetCodepointBitmap(judge, scale, scale, letter, &width, &height, &left, &top);
            StbTrueType.stbtt_GetCodepointHMetrics(judge, letter, &advance, null);
            Glyph glyph = font.GlyphOf(letter);
            Assert.Equal(StbTrueType.stbtt_FindGlyphIndex(judge, letter), glyph.Index);
            Assert.Equal(advance * scale, glyph.Advance, tolerance: 0.001);

            // The two cut curves into chords differently.
            int inkLeft = glyph.Coverage.Sum(level => level);
            for (int at = 0; at < width * height; at++)
            {
                (int x, int y) = (left + (at % width) - glyph.Box.X, baseline + top + (at / width) - glyph.Box.Y);
                int level = (uint)x < glyph.Box.Width && (uint)y < glyph.Box.Height
                    ? glyph.Coverage[(y * glyph.Box.Width) + x]
                    : 0;
                inkLeft -= level;
                if (Math.Abs(level - bits[at]) > 100)
                    Assert.Fail($"U+{letter:X4} has {level} at ({x}, {y}), not {bits[at]}");
            }

            Assert.InRange(inkLeft, 0, 255);
        }
    }

    [Fact]
    public void TrueTypeTextIsKernedAndStaysWithinItsMeasure()
    {
        TrueTypeFont font = new TrueTypeFont(s_dejaVu.Value, 10).WithSize(100);
        Assert.Equal(new Size(137, 117), font.MeasureString("A\0V"));
        Assert.Equal(new Size(131, 234), font.MeasureString("AV\ng"));

        var canvas = new Canvas(200, 300);
        canvas.DrawString("AV\ng", font, Color.White, 10, 10);
        Assert.Contains(0xFFFFFFFF, canvas.Pixels.ToArray());
        canvas.Clip = new Rectangle(10, 10, 131, 234);
        canvas.Clear(Color.Transparent);
        Assert.DoesNotContain("#", canvas.Sketch());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(513)]
    [InlineData(float.NaN)]
    public void AnImpossibleSizeIsRefused(float size) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new TrueTypeFont(s_dejaVu.Value, size));

    [Fact]
    public void AGlyphThatContainsItselfIsRefused()
    {
        byte[] file = [.. s_dejaVu.Value];
        int glyph = new TrueTypeFont(file, 12).GlyphOf('é').Index;
        BinaryPrimitives.WriteUInt16BigEndian(file.AsSpan(OutlineStart(glyph) + 12), (ushort)glyph);
        var font = new TrueTypeFont(file, 12);
        Assert.Contains("too many parts", Assert.Throws<InvalidDataException>(() => font.MeasureString("é")).Message);
    }

    [Fact]
    public void ADamagedTrueTypeFontIsDrawnOrRefused()
    {
        // Damage matters only where the text leads: the directory, the tables' headers, and its own glyphs.
        var intact = new TrueTypeFont(s_dejaVu.Value, 12);
        int[] glyphs = [.. "AVgeé½".Select(letter => intact.GlyphOf(letter).Index)];
        int[] places =
        [
            0, 64, 128, 192, 256, .. "head hhea cmap kern".Split(' ').Select(tag => TableStart(tag)),
            .. glyphs.Select(OutlineStart), .. glyphs.Select(OutlineStart), TableStart("loca") + (4 * glyphs[0]),
        ];
        AssertDrawnOrRefused(500, random => new TrueTypeFont(
            Picture.Mutate(s_dejaVu.Value, random, () => places[random.Next(places.Length)] + random.Next(64)), 24));
    }

    [Fact]
    public void ADamagedBitmapFontIsDrawnOrRefused() => AssertDrawnOrRefused(
        3000, random => new BitmapFont(Picture.Mutate(Psf(random.Next(1, 3)), random, () => random.Next(43))));

    private static void AssertDrawnOrRefused(int count, Func<Random, Font> load)
    {
        var canvas = new Canvas(100, 30);
        int refused = Enumerable.Range(0, count).Count(seed =>
        {
            Exception? failure =
                Record.Exception(() => canvas.DrawString("AVgeé\t½😀", load(new Random(seed)), Color.White, 0, 0));
            Assert.True(failure is null or InvalidDataException, $"seed {seed}: {failure}");
            return failure is not null;
        });
        Assert.InRange(refused, count / 20, count * 19 / 20);
    }

    private static int Number(int offset) => BinaryPrimitives.ReadInt32BigEndian(s_dejaVu.Value.AsSpan(offset));

    private static int TableStart(string tag) =>
        Number(s_dejaVu.Value.AsSpan().IndexOf(Encoding.ASCII.GetBytes(tag)) + 8);

    private static int OutlineStart(int glyph) => TableStart("glyf") + Number(TableStart("loca") + (4 * glyph));
}
