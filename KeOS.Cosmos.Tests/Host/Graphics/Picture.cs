using System.Drawing;
using KeOS.Cosmos.Graphics;

namespace KeOS.Cosmos.Tests.Host.Graphics;

internal static class Picture
{
    /// <summary>The rows, joined by bars. A pixel is '.' if it is transparent, and else '#'.</summary>
    public static string Sketch(this Canvas canvas) => string.Join('|', canvas.Pixels.ToArray().Chunk(canvas.Width)
        .Select(row => string.Concat(row.Select(pixel => pixel == 0 ? '.' : '#'))));

    public static Canvas Of(int width, params Color[] colors)
    {
        var canvas = new Canvas(width, colors.Length / width);
        for (int index = 0; index < colors.Length; index++)
            canvas.DrawPoint(colors[index], index % width, index / width);
        return canvas;
    }

    /// <summary>Changes a few bytes to values that are likely to matter, and sometimes cuts the end off.</summary>
    public static byte[] Mutate(byte[] original, Random random, Func<int>? choosePlace = null)
    {
        byte[] bytes = [.. original];
        for (int count = random.Next(1, 5); count > 0; count--)
        {
            int at = choosePlace?.Invoke() ?? random.Next(bytes.Length);
            int[] values = [0, 1, 0x7F, 0x80, 0xFF, random.Next(), bytes[at] + 1];
            bytes[at] = (byte)values[random.Next(values.Length)];
        }

        return random.Next(10) == 0 ? bytes[..random.Next(bytes.Length)] : bytes;
    }
}
