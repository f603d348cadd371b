using System.Text;

namespace KeOS.Cosmos.Core;

/// <summary>Names code addresses, from the table that the build puts beside the kernel.</summary>
internal readonly ref struct Symbols(ReadOnlySpan<byte> table)
{
    public const int LineCapacity = 400;

    private const int LongestPart = 170;

    private readonly ReadOnlySpan<byte> _table = table;

    public string Name(ulong address, bool withLine)
    {
        var line = new LineBuilder(stackalloc byte[LineCapacity]);
        Append(ref line, address, withLine);
        return Encoding.UTF8.GetString(line.Text);
    }

    /// <summary>Formats one line of a stack trace, without allocating.</summary>
    public ReadOnlySpan<byte> DescribeFrame(ulong address, Span<byte> buffer)
    {
        var line = new LineBuilder(buffer);
        line.Append("   at "u8);
        Append(ref line, address, withLine: true);
        return line.Text;
    }

    private void Append(ref LineBuilder line, ulong address, bool withLine)
    {
        if (!SymbolTable.TryFind(
            _table, address, out ReadOnlySpan<byte> method, out ReadOnlySpan<byte> file, out int number))
        {
            line.AppendHex(address);
            return;
        }

        line.Append(method[..Math.Min(method.Length, LongestPart)]);
        if (withLine && !file.IsEmpty && number > 0)
        {
            line.Append(" ("u8);
            line.Append(file[Math.Max(file.LastIndexOf((byte)'/') + 1, file.Length - LongestPart)..]);
            line.Append(":"u8);
            line.AppendDecimal((ulong)number);
            line.Append(")"u8);
        }
    }
}
