using System.Diagnostics;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Sdk.Image;

namespace KeOS.Cosmos.Tests.Boot.Drivers;

/// <summary>Reads the text off a machine's screen, by matching each cell's pixels with the kernel's font.</summary>
internal static class ScreenText
{
    public static ScreenFont Font { get; } = new(ConsoleFont.Make());

    // Where two characters look alike, the lower one is taken.
    private static Dictionary<string, char> Letters { get; } = Enumerable.Range(' ', 0x2600 - ' ')
        .DistinctBy(Shape).ToDictionary(Shape, code => (char)code);

    /// <summary>Takes screenshots until one shows the text, and returns all that it shows.</summary>
    /// <param name="left">Where the text's grid starts, as in a window.</param>
    public static string WaitFor(VirtualMachine machine, string wanted, int left = 0, int top = 0)
    {
        string shown = "";
        bool Look() =>
            (shown = Read(machine.Monitor.TakeScreenshot(), left, top)).Contains(wanted, StringComparison.Ordinal);

        for (var waited = Stopwatch.StartNew(); waited.Elapsed < machine.Serial.Patience; Thread.Sleep(100))
        {
            // The kernel paints while QEMU copies, so the first picture with the text may have older rows above it.
            if (Look() && Look())
                return shown;
        }

        throw machine.Serial.Failure($"The screen never showed '{wanted}', but:\n{shown}\n");
    }

    private static string Shape(int code) => Convert.ToHexString(Font.GlyphOf(code));

    private static string Read(Screenshot screenshot, int left, int top) =>
        string.Join('\n', Enumerable.Range(0, (screenshot.Height - top) / Font.Height).Select(row =>
            string.Concat(Enumerable.Range(0, (screenshot.Width - left) / Font.Width).Select(column =>
                LetterAt(screenshot, left + (column * Font.Width), top + (row * Font.Height)))).TrimEnd()));

    // The paper is black, or else has the colour of the cell's corner.
    private static char LetterAt(Screenshot screenshot, int left, int top)
    {
        string ShapeOn(int paper)
        {
            byte[] rows = new byte[Font.Height];
            for (int y = 0; y < Font.Height; y++)
            {
                for (int x = 0; x < Font.Width; x++)
                    rows[y] |= (byte)(screenshot[left + x, top + y] != paper ? 0x80 >> x : 0);
            }

            return Convert.ToHexString(rows);
        }

        return Letters.TryGetValue(ShapeOn(0), out char letter) && letter != '█'
            ? letter
            : Letters.GetValueOrDefault(ShapeOn(screenshot[left, top]), '?');
    }
}
