using System.IO;
using KeOS.Cosmos.Graphics;
using StbImageSharp;

namespace KeOS.Cosmos.Tests.Host.Graphics;

/// <summary>The decoders are judged by stb_image, which shares no code with them.</summary>
public sealed class ImageTests
{
    private static readonly (int Type, int Depth)[] s_pngKinds =
    [
        (0, 1), (0, 2), (0, 4), (0, 8), (0, 16), (2, 8), (2, 16), (3, 1), (3, 2), (3, 4), (3, 8), (4, 8), (4, 16),
        (6, 8), (6, 16),
    ];

    private static readonly (int Depth, int[] Masks)[] s_bmpKinds =
    [
        (1, []), (4, []), (8, []), (16, []), (24, []), (32, []), (16, [0xF800, 0x07E0, 0x001F, 0]),
        (32, [0xFF, 0xFF00, 0xFF0000, 0xFF << 24]),
    ];

    // Blue, green and red, in the palette's order of bytes.
    private static readonly byte[] s_palette = [255, 0, 0, 0, 0, 255, 0, 0, 0, 0, 255, 0];

    // A run, a list of three, the row's end, a skip of two, a run that is too long, and the image's end.
    private static readonly byte[] s_runs8 =
        ImageFiles.Bmp(5, 2, 8, 1, s_palette, [2, 1, 0, 3, 0, 2, 0, 0, 0, 0, 0, 2, 2, 0, 9, 2, 0, 1]);

    private static readonly byte[] s_runs4 = ImageFiles.Bmp(6, 1, 4, 2, s_palette, [3, 0x12, 0, 3, 0x01, 0x20, 0, 1]);

    [Fact]
    public void EveryKindOfPngMatches()
    {
        for (int seed = 0; seed < 600; seed++)
            AssertMatches(Png(seed), tolerance: 0, $"seed {seed}");
    }

    [Fact]
    public void EveryKindOfBmpMatches()
    {
        for (int seed = 0; seed < 200; seed++)
            AssertMatches(Bmp(seed), tolerance: 1, $"seed {seed}");
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, false)]
    [InlineData(3, true)]
    [InlineData(4, false)]
    public void EveryKindOfJpegMatches(int channels, bool isProgressive) =>
        AssertMatches(JpegFile.Make(channels, isProgressive), tolerance: 6, "");

    [Fact]
    public void ABmpInRunsHasItsPixels()
    {
        const uint B = 0xFF0000FF, G = 0xFF00FF00, R = 0xFFFF0000;
        Assert.Equal([0, 0, R, R, R, G, G, B, R, B], Image.Decode(s_runs8).Pixels.ToArray());
        Assert.Equal([G, R, G, B, G, R], Image.Decode(s_runs4).Pixels.ToArray());
    }

    [Fact]
    public void ABmpWhoseFourthBytesAreAllZeroIsOpaque() => Assert.Equal(
        [0xFF030201], Image.Decode(ImageFiles.Bmp(1, 1, 32, 0, [], [1, 2, 3, 0])).Pixels.ToArray());

    [Fact]
    public void AnImageThatIsCutShortAnywhereIsRefused()
    {
        byte[][] files = [Png(5)[..^4], Bmp(5), s_runs4, JpegFile.Make(), JpegFile.Make(isProgressive: true)];
        foreach (byte[] file in files)
        {
            for (int length = 0; length < file.Length; length++)
                Assert.Throws<InvalidDataException>(() => Image.Decode(file.AsMemory(0, length)));
        }
    }

    [Fact]
    public void TheMessageNamesTheCause()
    {
        static string Refusal(byte[] file) => Assert.Throws<InvalidDataException>(() => Image.Decode(file)).Message;
        byte[] flipped = Png(0);
        flipped[^20] ^= 1;
        Assert.Equal("The PNG image cannot be read: a chunk does not match its checksum.", Refusal(flipped));
        Assert.Contains("too short for 8000 by 8000", Refusal(ImageFiles.Bmp(8000, 8000, 24, 0, [], [0])));
        Assert.Contains("cannot be 1 by 2147483648", Refusal(ImageFiles.Bmp(1, int.MinValue, 24, 0, [], [0])));
        Assert.Equal(0xFF808080, Image.Decode(JpegFile.Flat(side: 32, scans: 100)).Pixels[^1]);
        Assert.Contains("more than 100 scans", Refusal(JpegFile.Flat(side: 32, scans: 101)));
        Assert.Equal("This is not a PNG, BMP or JPEG image.", Refusal([.. "GIF89a"u8]));
    }

    [Theory]
    [InlineData("png", 4000)]
    [InlineData("bmp", 4000)]
    [InlineData("jpeg", 2000)]
    public void ADamagedImageIsReadOrRefused(string format, int count)
    {
        byte[][] originals = format switch
        {
            "png" => [.. Enumerable.Range(0, 30).Select(Png)],
            "bmp" => [s_runs8, s_runs4, .. Enumerable.Range(0, 16).Select(Bmp)],
            _ => [JpegFile.Make(1), JpegFile.Make(3), JpegFile.Make(4), JpegFile.Make(isProgressive: true)],
        };
        bool IsRefused(int seed)
        {
            byte[] file = Picture.Mutate(originals[seed % originals.Length], new Random(seed));
            Exception? failure = Record.Exception(() => Image.Decode(format == "png" ? ImageFiles.FixPng(file) : file));
            Assert.True(failure is null or InvalidDataException, $"seed {seed}: {failure}");
            return failure is not null;
        }

        int refused = Enumerable.Range(0, count).Count(IsRefused);
        Assert.InRange(refused, count / 20, count * 19 / 20);
    }

    private static byte[] Png(int seed)
    {
        (int type, int depth) = s_pngKinds[seed % s_pngKinds.Length];
        return ImageFiles.Png(new Random(seed), type, depth, isInterlaced: seed % 2 == 1);
    }

    private static byte[] Bmp(int seed)
    {
        (int depth, int[] masks) = s_bmpKinds[seed % s_bmpKinds.Length];
        return ImageFiles.Bmp(new Random(seed), depth, isTopDown: seed % 3 == 1, masks);
    }

    private static void AssertMatches(byte[] file, int tolerance, string what)
    {
        ImageResult expected = ImageResult.FromMemory(file, ColorComponents.RedGreenBlueAlpha);
        Canvas image = Image.Decode(file);
        Assert.Equal((expected.Width, expected.Height), (image.Width, image.Height));
        for (int at = 0; at < expected.Data.Length; at++)
        {
            int alpha = expected.Data[at | 3];
            double level = at % 4 == 3 ? alpha : Math.Round(expected.Data[at] * alpha / 255.0);
            int actual = (byte)(image.Pixels[at / 4] >> (at % 4 == 3 ? 24 : 16 - (8 * (at % 4))));
            if (Math.Abs(level - actual) > tolerance)
                Assert.Fail($"{what}: byte {at} is {actual}, not {level}");
        }
    }
}
