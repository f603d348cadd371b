using System.Text;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// The window of the terminal at the other end of the serial line, as far as it can be known without asking: a script
/// would not answer. Its cursor is followed by playing the output on a screen of the same size.
/// </summary>
internal sealed class SerialWindow
{
    private const int LargestSide = 500;

    private readonly TextScreen _text = new(columns: 1, rows: 1);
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

    public (int Row, int Column) Cursor => _text.Cursor;

    public WindowSize Size
    {
        get => _size;
        set
        {
            _text.Resize(Side(value.Columns), Side(value.Rows));
            _size = value;
        }
    }

    public void Follow(ReadOnlySpan<byte> output) => _text.Write(output);

    private static int Side(int length) => length == 0 ? LargestSide : Math.Min(length, LargestSide);
}
