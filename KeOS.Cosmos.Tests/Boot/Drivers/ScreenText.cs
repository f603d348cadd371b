using System.Diagnostics;
using KeOS.Cosmos.Drivers;

namespace KeOS.Cosmos.Tests.Boot.Drivers;

/// <summary>Reads the text off a machine's screen, by matching each cell's pixels with the kernel's font.</summary>
internal static class ScreenText
{
    /// <summary>Takes screenshots until one shows the text, and returns all that it shows.</summary>
    public static string WaitFor(VirtualMachine machine, string wanted)
    {
        string shown = "";
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < machine.Serial.Patience; Thread.Sleep(100))
        {
            Screenshot screenshot = machine.Monitor.TakeScreenshot();
            shown = Read(screenshot, new Font(isDoubled: screenshot.Width >= 2 * Font.PlainWidth * 80));
            if (shown.Contains(wanted, StringComparison.Ordinal))
                return shown;
        }

        throw machine.Serial.Failure($"The screen never showed '{wanted}', but:\n{shown}\n");
    }

    private static string Read(Screenshot screenshot, Font font)
    {
        Dictionary<string, char> letters = Enumerable.Range(' ', '~' - ' ' + 1).ToDictionary(
            code => string.Concat(font[(char)code].ToArray().Select(row => (char)row)), code => (char)code);
        return string.Join('\n', Enumerable.Range(0, screenshot.Height / font.Height).Select(row =>
            string.Concat(Enumerable.Range(0, screenshot.Width / font.Width).Select(column =>
                letters.GetValueOrDefault(ShapeAt(screenshot, font, row, column), '?'))).TrimEnd()));
    }

    // A cell's corner is always paper, whatever its colours are.
    private static string ShapeAt(Screenshot screenshot, Font font, int row, int column)
    {
        (int left, int top) = (column * font.Width, row * font.Height);
        char[] shape = new char[font.Height];
        for (int y = 0; y < font.Height; y++)
        {
            for (int x = 0; x < font.Width; x++)
                shape[y] |= (char)(screenshot[left + x, top + y] != screenshot[left, top] ? 1 << x : 0);
        }

        return new string(shape);
    }
}
