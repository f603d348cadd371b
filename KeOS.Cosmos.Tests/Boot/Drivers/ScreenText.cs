using System.Diagnostics;
using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Tests.Boot.Drivers;

/// <summary>Reads the text off a machine's screen, by matching each cell's pixels with the kernel's font.</summary>
internal static class ScreenText
{
    /// <summary>Takes screenshots until one shows the text, and returns all that it shows.</summary>
    public static string WaitFor(VirtualMachine machine, string wanted, bool isBootScreen = false)
    {
        string shown = "";
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < machine.Serial.Patience; Thread.Sleep(100))
        {
            Screenshot screenshot = machine.Monitor.TakeScreenshot();

            // The console smooths the glyphs that it doubles, and the boot screen only makes each dot larger.
            int room = Math.Max(1, screenshot.Width / (Font.PlainWidth * 80));
            shown = Read(screenshot, new Font(isDoubled: room >= 2 && !isBootScreen), zoom: isBootScreen ? room : 1);
            if (shown.Contains(wanted, StringComparison.Ordinal))
                return shown;
        }

        throw machine.Serial.Failure($"The screen never showed '{wanted}', but:\n{shown}\n");
    }

    private static string Read(Screenshot screenshot, Font font, int zoom)
    {
        Dictionary<string, char> letters = Enumerable.Range(' ', '~' - ' ' + 1).ToDictionary(
            code => string.Concat(font[(char)code].ToArray().Select(row => (char)row)), code => (char)code);
        return string.Join('\n', Enumerable.Range(0, screenshot.Height / zoom / font.Height).Select(row =>
            string.Concat(Enumerable.Range(0, screenshot.Width / zoom / font.Width).Select(column =>
                letters.GetValueOrDefault(ShapeAt(screenshot, font, zoom, row, column), '?'))).TrimEnd()));
    }

    // A cell's corner is always paper, whatever its colours are.
    private static string ShapeAt(Screenshot screenshot, Font font, int zoom, int row, int column)
    {
        (int left, int top) = (column * font.Width * zoom, row * font.Height * zoom);
        int paper = screenshot[left, top];
        char[] shape = new char[font.Height];
        for (int y = 0; y < font.Height; y++)
        {
            for (int x = 0; x < font.Width; x++)
                shape[y] |= (char)(screenshot[left + (x * zoom), top + (y * zoom)] != paper ? 1 << x : 0);
        }

        return new string(shape);
    }
}
