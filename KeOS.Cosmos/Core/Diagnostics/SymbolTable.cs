using System.Buffers.Binary;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Reads the table that names the method, file and line of each address of the kernel's code. It neither allocates
/// nor throws, whatever the table holds, because a panic calls it.
/// </summary>
/// <remarks>
/// The image builder writes the table. All offsets count from its start, and all numbers are little-endian.
/// <code>
/// header   u32 magic, u32 number of methods, u64 base address
/// methods  in address order: u32 start less the base, u32 length, u32 offset of name, u32 offset of rows
/// rows     count, then for each: address step, 2 * zigzag(line step) + file changed, [offset of file name]
/// names    UTF-8, each ended by a zero byte
/// </code>
/// The numbers in the rows are LEB128.
/// </remarks>
internal static class SymbolTable
{
    public const uint Magic = 0x4D59_534B;
    public const int HeaderSize = 16;
    public const int MethodSize = 16;

    private const int CountOffset = 4;
    private const int BaseOffset = 8;
    private const int LengthOffset = 4;
    private const int NameOffset = 8;
    private const int RowsOffset = 12;

    /// <summary>
    /// Finds the method that holds an address. For a return address, ask for the byte before it. Where the code has
    /// no source, <paramref name="file"/> is empty and <paramref name="line"/> is zero.
    /// </summary>
    public static bool TryFind(
        ReadOnlySpan<byte> table,
        ulong address,
        out ReadOnlySpan<byte> method,
        out ReadOnlySpan<byte> file,
        out int line)
    {
        method = file = default;
        line = 0;
        if (table.Length < HeaderSize || Word(table, 0) != Magic)
            return false;

        uint count = Word(table, CountOffset);
        if (count == 0 || count > (table.Length - HeaderSize) / MethodSize)
            return false;

        ulong relative = address - BinaryPrimitives.ReadUInt64LittleEndian(table[BaseOffset..]);
        int entry = LastMethodAtOrBefore(table, (int)count, relative);
        ulong offset = relative - Word(table, entry);
        if (offset >= Word(table, entry + LengthOffset))
            return false;

        method = NameAt(table, Word(table, entry + NameOffset));
        line = FindLine(From(table, Word(table, entry + RowsOffset)), offset, out uint fileName);
        if (line != 0)
            file = NameAt(table, fileName);
        return true;
    }

    private static int LastMethodAtOrBefore(ReadOnlySpan<byte> table, int count, ulong relative)
    {
        int low = 0;
        int high = count - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (Word(table, HeaderSize + (middle * MethodSize)) <= relative)
                low = middle;
            else
                high = middle - 1;
        }

        return HeaderSize + (low * MethodSize);
    }

    private static int FindLine(ReadOnlySpan<byte> rows, ulong offset, out uint fileName)
    {
        fileName = 0;
        int line = 0;
        ulong position = 0;
        for (uint left = TakeNumber(ref rows); left > 0 && !rows.IsEmpty; left--)
        {
            position += TakeNumber(ref rows);

            // A prologue that lies before the first row belongs to that row.
            if (position > offset && line != 0)
                break;

            uint change = TakeNumber(ref rows);
            uint zigzag = change >> 1;
            line += (int)(zigzag >> 1) ^ -(int)(zigzag & 1);
            if ((change & 1) != 0)
                fileName = TakeNumber(ref rows);
        }

        return line;
    }

    private static uint TakeNumber(ref ReadOnlySpan<byte> bytes)
    {
        const int More = 0x80;
        const int BitsPerByte = 7;

        uint value = 0;
        for (int shift = 0; !bytes.IsEmpty; shift += BitsPerByte)
        {
            byte next = bytes[0];
            bytes = bytes[1..];
            value |= (uint)(next & ~More) << shift;
            if (next < More)
                break;
        }

        return value;
    }

    private static ReadOnlySpan<byte> NameAt(ReadOnlySpan<byte> table, uint offset)
    {
        ReadOnlySpan<byte> rest = From(table, offset);
        return rest[..Math.Max(rest.IndexOf((byte)0), 0)];
    }

    private static ReadOnlySpan<byte> From(ReadOnlySpan<byte> table, uint offset) =>
        offset < table.Length ? table[(int)offset..] : default;

    private static uint Word(ReadOnlySpan<byte> table, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(table[offset..]);
}
