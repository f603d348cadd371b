using System.Text;
using KeOS.Cosmos.Core;

namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>Writes the table that <see cref="SymbolTable"/> describes and reads.</summary>
internal sealed class SymbolTableWriter(BinaryWriter writer)
{
    private readonly Dictionary<string, int> _names = [];

    public static byte[] Write(ElfFile kernel, MethodNames names)
    {
        // Offsets have 32 bits, which leaves out only the boot code that runs before the move to the upper half.
        List<CodeSymbol> all = kernel.CodeSymbols();
        ulong top = all.Max(symbol => symbol.Address);

        // Of several names for one address, the longest is the C# method's own, and the others are exports.
        IEnumerable<CodeSymbol> methods = all.Where(symbol => top - symbol.Address <= uint.MaxValue)
            .Where(symbol => !symbol.Name.EndsWith(".inline_end", StringComparison.Ordinal))
            .OrderBy(symbol => symbol.Address)
            .ThenByDescending(symbol => symbol.Name.Contains("__", StringComparison.Ordinal))
            .ThenByDescending(symbol => symbol.Name.Length)
            .DistinctBy(symbol => symbol.Address)
            .Select(symbol => symbol with { Name = names.Demangle(symbol.Name) });
        return Write([.. methods], LineProgram.ReadAll(kernel.Section(".debug_line")));
    }

    /// <summary>Writes the table for methods and rows that are both in address order.</summary>
    public static byte[] Write(List<CodeSymbol> methods, List<SourceRow> rows)
    {
        using var table = new MemoryStream();
        using var writer = new BinaryWriter(table);
        new SymbolTableWriter(writer).WriteTable(methods, rows);
        return table.ToArray();
    }

    private void WriteTable(List<CodeSymbol> methods, List<SourceRow> rows)
    {
        writer.Write(SymbolTable.Magic);
        writer.Write(methods.Count);
        writer.Write(methods[0].Address);
        writer.Write(new byte[methods.Count * SymbolTable.MethodSize]);

        // File names go first, where their offsets, which rows repeat, are shortest.
        foreach (string name in rows.Select(row => row.File).Concat(methods.Select(method => method.Name)))
            WriteName(name);

        int nextRow = 0;
        for (int index = 0; index < methods.Count; index++)
        {
            CodeSymbol method = methods[index];
            ulong end = method.Address + method.Length;
            if (index + 1 < methods.Count)
                end = Math.Min(end, methods[index + 1].Address);

            while (nextRow < rows.Count && rows[nextRow].Address < method.Address)
                nextRow++;
            int firstRow = nextRow;
            while (nextRow < rows.Count && rows[nextRow].Address < end)
                nextRow++;

            writer.Seek(SymbolTable.HeaderSize + (index * SymbolTable.MethodSize), SeekOrigin.Begin);
            writer.Write((uint)(method.Address - methods[0].Address));
            writer.Write((uint)(end - method.Address));
            writer.Write(_names[method.Name]);
            writer.Write((uint)writer.BaseStream.Length);
            writer.Seek(0, SeekOrigin.End);
            WriteRows(method.Address, rows[firstRow..nextRow]);
        }
    }

    private void WriteName(string name)
    {
        if (!_names.TryAdd(name, (int)writer.BaseStream.Position))
            return;
        writer.Write(Encoding.UTF8.GetBytes(name));
        writer.Write((byte)0);
    }

    private void WriteRows(ulong start, List<SourceRow> rows)
    {
        List<SourceRow> changes =
        [
            .. rows.Where((row, i) => i == 0 || row.Line != rows[i - 1].Line || row.File != rows[i - 1].File),
        ];
        writer.Write7BitEncodedInt(changes.Count);

        var previous = new SourceRow(start, "", 0);
        foreach (SourceRow row in changes)
        {
            int step = row.Line - previous.Line;
            int zigzag = (step << 1) ^ (step >> 31);
            bool fileChanged = row.File != previous.File;
            writer.Write7BitEncodedInt((int)(row.Address - previous.Address));
            writer.Write7BitEncodedInt((zigzag << 1) | (fileChanged ? 1 : 0));
            if (fileChanged)
                writer.Write7BitEncodedInt(_names[row.File]);
            previous = row;
        }
    }
}
