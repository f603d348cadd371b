using System.Drawing;
using KeOS.Cosmos.Graphics;

namespace KeOS.Cosmos.Tests.Host.Graphics;

public sealed class CanvasTests
{
    private const int Min = int.MinValue, Max = int.MaxValue;

    private static readonly Color s_ink = Color.FromArgb(128, Color.Red);
    private static readonly Canvas s_tile = Picture.Of(2, s_ink, s_ink, s_ink, s_ink);
    private static readonly BitmapFont s_font = new(FontTests.Psf(version: 2));

    private static readonly Dictionary<string, (Action<Canvas> Draw, string Sketch)> s_shapes = new()
    {
        ["point"] = (c => c.DrawPoint(s_ink, 1, 2), ".....|.....|.#...|.....|....."),
        ["flat line"] = (c => c.DrawLine(s_ink, 4, 1, 0, 0), "##...|..###|.....|.....|....."),
        ["steep line"] = (c => c.DrawLine(s_ink, 0, 4, 1, 1), ".....|.#...|.#...|#....|#...."),
        ["thick line"] = (c => c.DrawLine(s_ink, 1, 2, 3, 2, thickness: 3), ".....|.###.|.###.|.###.|....."),
        ["endless line"] = (c => c.DrawLine(s_ink, Min, Min, Max, Max), "#....|.#...|..#..|...#.|....#"),
        ["rectangle"] = (c => c.DrawRectangle(s_ink, 1, 0, 4, 3), ".####|.#..#|.####|.....|....."),
        ["thin rectangle"] = (c => c.DrawRectangle(s_ink, 1, 1, 3, 1), ".....|.###.|.....|.....|....."),
        ["endless rectangle"] = (c => c.DrawRectangle(s_ink, 2, 3, Max, Max), ".....|.....|.....|..###|..#.."),
        ["filled rectangle"] = (c => c.DrawFilledRectangle(s_ink, -1, 3, 3, Max), ".....|.....|.....|##...|##..."),
        ["circle"] = (c => c.DrawCircle(s_ink, 2, 2, 2), ".###.|#...#|#...#|#...#|.###."),
        ["filled circle"] = (c => c.DrawFilledCircle(s_ink, 2, 2, 2), ".###.|#####|#####|#####|.###."),
        ["ellipse"] = (c => c.DrawEllipse(s_ink, 2, 2, 2, 1), ".....|.###.|#...#|.###.|....."),
        ["flat ellipse"] = (c => c.DrawEllipse(s_ink, 2, 2, 0, 1), ".....|..#..|..#..|..#..|....."),
        ["huge circle"] = (c => c.DrawFilledCircle(s_ink, Min + 3, 2, Max), "###..|###..|###..|###..|###.."),
        ["triangle"] = (c => c.DrawTriangle(s_ink, 0, 0, 4, 0, 0, 4), "#####|#..#.|#.#..|##...|#...."),
        ["square"] = (c => c.DrawFilledPolygon(s_ink, new(1, 1), new(4, 1), new(4, 3), new(1, 3)),
            ".....|.###.|.###.|.....|....."),
        ["two halves"] = (c =>
        {
            c.DrawFilledPolygon(s_ink, new(Min, Min), new(Max, Max), new(Max, Min));
            c.DrawFilledPolygon(s_ink, new(Min, Min), new(Max, Max), new(Min, Max));
        }, "#####|#####|#####|#####|#####"),
        ["notch"] = (c => c.DrawFilledPolygon(
                s_ink, new(0, 0), new(1, 0), new(1, 2), new(3, 2), new(3, 0), new(5, 0), new(5, 3), new(0, 3)),
            "#..##|#..##|#####|.....|....."),
        ["image"] = (c => c.DrawImage(s_tile, 4, -1), "....#|.....|.....|.....|....."),
        ["huge image"] = (c => c.DrawImage(s_tile, 3, Min + 3, Max, Max), "...##|...##|.....|.....|....."),
    };

    public static TheoryData<string> Shapes => [.. s_shapes.Keys];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void AShapeBlendsExactlyItsPixelsOnce(string shape)
    {
        var canvas = new Canvas(5, 5);
        s_shapes[shape].Draw(canvas);
        Assert.Equal(s_shapes[shape].Sketch, canvas.Sketch());
        Assert.All(canvas.Pixels.ToArray().Where(pixel => pixel != 0), pixel => Assert.Equal(0x80800000, pixel));
    }

    [Fact]
    public void WhateverTheCoordinatesAClipOnlyHidesAndNothingOutsideItChanges()
    {
        int[] wild = [Min, Min + 1, Max, Max - 1, -65536, 65536, 1 << 30, -(1 << 30)];
        for (int seed = 0; seed < 12_000; seed++)
        {
            var random = new Random(seed);
            int[] n = [.. Enumerable.Range(0, 10).Select(_ =>
                random.Next(4) == 0 ? wild[random.Next(wild.Length)] : random.Next(-8, 24))];
            var clip = new Rectangle(n[6], n[7], n[8], n[9]);
            (Canvas whole, Canvas clipped) = (new(16, 12), new(16, 12) { Clip = clip });
            DrawOne(whole, seed, n);
            DrawOne(clipped, seed, n);

            uint[] expected = [.. whole.Pixels.ToArray().Select((pixel, at) =>
                at % 16 >= clip.X && at % 16 < (long)clip.X + clip.Width
                && at / 16 >= clip.Y && at / 16 < (long)clip.Y + clip.Height ? pixel : 0)];
            Assert.True(clipped.Pixels.SequenceEqual(expected), $"seed {seed}");
        }
    }

    [Fact]
    public void BlendingRoundsAsExactArithmeticDoes()
    {
        var canvas = new Canvas(1, 1);
        for (int alpha = 0; alpha < 256; alpha++)
        {
            for (int level = 0; level < 256; level++)
            {
                canvas.Clear(Color.FromArgb(level, 0, 255));
                canvas.DrawPoint(Color.FromArgb(alpha, 0, level, 255), 0, 0);
                int Share(int part) => (int)Math.Round(level * part / 255.0);
                Assert.Equal(Color.FromArgb(Share(255 - alpha), Share(alpha), 255), canvas.GetPointColor(0, 0));
            }
        }

        canvas.Clear(s_ink);
        Assert.Equal((s_ink, Color.Empty), (canvas.GetPointColor(0, 0), canvas.GetPointColor(Min, 0)));
    }

    [Theory]
    [InlineData(new[] { 0, 200 }, true, new[] { 0, 50, 150, 200 })]
    [InlineData(new[] { 0, 200 }, false, new[] { 0, 0, 200, 200 })]
    [InlineData(new[] { 0, 30, 60, 0, 0, 240 }, true, new[] { 30, 80 })]
    [InlineData(new[] { 9, 99, 199 }, true, new[] { 9, 99, 199 })]
    public void ScalingInterpolatesOrAveragesAlongEitherAxis(int[] levels, bool smooth, int[] scaled)
    {
        Color[] colors = [.. levels.Select(level => Color.FromArgb(0, 0, level))];
        (Canvas wide, Canvas tall) = (new(scaled.Length, 1), new(1, scaled.Length));
        wide.DrawImage(Picture.Of(colors.Length, colors), 0, 0, scaled.Length, 1, smooth: smooth);
        tall.DrawImage(Picture.Of(1, colors), 0, 0, 1, scaled.Length, smooth: smooth);
        Assert.Equal(scaled, wide.Pixels.ToArray().Select(pixel => (int)(pixel - 0xFF000000)));
        Assert.Equal(wide.Pixels, tall.Pixels);
    }

    [Fact]
    public void AnImageCanBeFadedCutOutAndDrawnOntoItself()
    {
        Canvas canvas = Picture.Of(3, Color.Red, Color.Lime, Color.Blue);
        Assert.Equal([0xFF00FF00, 0xFF0000FF, 0], canvas.GetImage(1, 0, 3, 1).Pixels.ToArray());
        canvas.DrawImage(canvas, 1, 0, opacity: 128);
        Assert.Equal([0xFFFF0000, 0xFF807F00, 0xFF00807F], canvas.Pixels.ToArray());
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(-2, -2)]
    [InlineData(65536, 65536)]
    [InlineData(8193, 8192)]
    public void AnImpossibleSizeIsRefused(int width, int height) => Assert.Contains(
        $"{width} by {height}", Assert.Throws<ArgumentException>(() => new Canvas(width, height)).Message);

    private static void DrawOne(Canvas canvas, int kind, int[] n)
    {
        switch (kind % 12)
        {
            case 0: canvas.Clear(s_ink); break;
            case 1: canvas.DrawPoint(s_ink, n[0], n[1]); break;
            case 2: canvas.DrawLine(s_ink, n[0], n[1], n[2], n[3], n[4]); break;
            case 3: canvas.DrawRectangle(s_ink, n[0], n[1], n[2], n[3]); break;
            case 4: canvas.DrawFilledRectangle(s_ink, n[0], n[1], n[2], n[3]); break;
            case 5: canvas.DrawEllipse(s_ink, n[0], n[1], n[2], n[3]); break;
            case 6: canvas.DrawFilledEllipse(s_ink, n[0], n[1], n[2], n[3]); break;
            case 7: canvas.DrawTriangle(s_ink, n[0], n[1], n[2], n[3], n[4], n[5]); break;
            case 8: canvas.DrawFilledPolygon(s_ink, new(n[0], n[1]), new(n[2], n[3]), new(n[4], n[5])); break;
            case 9: canvas.DrawImage(s_tile.GetImage(n[2], n[3], 9, 9), n[0], n[1]); break;
            case 10: canvas.DrawImage(s_tile, n[0], n[1], n[2], n[3], smooth: n[4] > 0); break;
            default: canvas.DrawString("é?\n\té", s_font, s_ink, n[0], n[1]); break;
        }
    }
}
