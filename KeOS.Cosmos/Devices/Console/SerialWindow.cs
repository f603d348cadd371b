using System.Text;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// The window of the terminal at the other end of the serial line, as far as it can be known without asking: a script
/// would not answer. Its cursor is followed by playing the output on a grid of the same size.
/// </summary>
internal sealed class SerialWindow
{
    private const int LargestSide = 500;

    private readonly RawMutex _lock = new();
    private TextGrid _grid = new(columns: 1, rows: 1);
    private AnsiDecoder _decoder = null!;
    private WindowSize _size;

    /// <summary>Takes the size from <c>keos run</c>, which passes it as in <c>120x40</c>.</summary>
    public SerialWindow()
    {
        string[] told = Encoding.ASCII.GetString(FirmwareConfig.ReadFile("opt/keos/terminal"u8)).Split('x', '\0');
        (ushort columns, ushort rows) = (0, 0);
        IsSizeKnown = told.Length >= 2 && ushort.TryParse(told[0], out columns) && ushort.TryParse(told[1], out rows);
        Size = IsSizeKnown ? new WindowSize(rows, columns) : new WindowSize(Rows: 24, Columns: 80);
    }

    public bool IsSizeKnown { get; }

    public (int Row, int Column) Cursor => (_grid.Row, _grid.Column);

    public WindowSize Size
    {
        get => _size;
        set
        {
            using RawMutexGuard guard = _lock.Lock();
            var grid = new TextGrid(Side(value.Columns), Side(value.Rows));
            grid.MoveTo(_grid.Row, _grid.Column);
            (_size, _grid, _decoder) = (value, grid, new AnsiDecoder(grid));
        }
    }

    public void Follow(ReadOnlySpan<byte> output)
    {
        using RawMutexGuard guard = _lock.Lock();
        _decoder.Write(output);
    }

    private static int Side(int length) => length == 0 ? LargestSide : Math.Min(length, LargestSide);
}
