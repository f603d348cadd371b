using System.Text;
using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Tests.Host.Drivers;

/// <summary>A text grid that can be read back.</summary>
internal sealed class TestScreen
{
    public TestScreen(int columns, int rows)
    {
        Grid = new TextGrid(columns, rows);
        Decoder = new AnsiDecoder(Grid);
    }

    public TextGrid Grid { get; }

    public AnsiDecoder Decoder { get; }

    /// <summary>The rows without their trailing blanks, joined by bars.</summary>
    public string Text => string.Join('|', Enumerable.Range(0, Grid.Rows)
        .Select(row => string.Concat(Grid[row].ToArray().Select(cell => cell.Letter)).TrimEnd())).TrimEnd('|');

    /// <summary>Writes byte by byte, so that every sequence is cut at every place.</summary>
    public void Write(string text)
    {
        foreach (byte value in Encoding.UTF8.GetBytes(text))
            Decoder.Write([value]);
    }
}
