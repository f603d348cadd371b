using System.Runtime.InteropServices;
using System.Text;

namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>The sections and symbols of a 64-bit ELF file that the host's own linker made.</summary>
internal sealed class ElfFile
{
    private const int SectionTableOffset = 0x28;
    private const int SectionCountOffset = 0x3C;
    private const int SectionNamesIndexOffset = 0x3E;
    private const ulong ExecutableFlag = 4;

    private readonly byte[] _bytes;
    private readonly SectionHeader[] _sections;
    private readonly SectionHeader _sectionNames;

    public ElfFile(string path)
    {
        _bytes = File.ReadAllBytes(path);
        int table = (int)BitConverter.ToUInt64(_bytes, SectionTableOffset);
        int count = BitConverter.ToUInt16(_bytes, SectionCountOffset);
        _sections = MemoryMarshal.Cast<byte, SectionHeader>(_bytes.AsSpan(table))[..count].ToArray();
        _sectionNames = _sections[BitConverter.ToUInt16(_bytes, SectionNamesIndexOffset)];
    }

    public bool IsStatic => Section(".interp").Count == 0;

    /// <summary>A section's contents, which are empty if there is no such section.</summary>
    public ArraySegment<byte> Section(string name)
    {
        ArraySegment<byte> names = Contents(_sectionNames);
        return Contents(Array.Find(_sections, section => StringAt(names, section.Name) == name));
    }

    /// <summary>The symbols of executable sections. One of no stated length reaches to its section's end.</summary>
    public List<CodeSymbol> CodeSymbols()
    {
        List<CodeSymbol> found = [];
        ArraySegment<byte> names = Section(".strtab");
        foreach (Symbol symbol in MemoryMarshal.Cast<byte, Symbol>(Section(".symtab").AsSpan()))
        {
            if (symbol.Name == 0 || symbol.Section >= _sections.Length)
                continue;
            SectionHeader section = _sections[symbol.Section];
            ulong end = section.Address + section.Size;
            if ((section.Flags & ExecutableFlag) == 0 || symbol.Value >= end)
                continue;
            ulong length = symbol.Size != 0 ? symbol.Size : end - symbol.Value;
            found.Add(new CodeSymbol(StringAt(names, symbol.Name), symbol.Value, length));
        }

        return found;
    }

    /// <summary>What a section of an object file refers to. Symbols of one address all go by one name.</summary>
    public List<SymbolReference> ReferencesFrom(string section)
    {
        ArraySegment<byte> names = Section(".strtab");
        Symbol[] symbols = MemoryMarshal.Cast<byte, Symbol>(Section(".symtab").AsSpan()).ToArray();
        Dictionary<(int Section, ulong Value), string> defined = [];
        foreach (Symbol symbol in symbols.Where(symbol => symbol.Name != 0 && symbol.Section != 0))
            defined.TryAdd((symbol.Section, symbol.Value), StringAt(names, symbol.Name));

        int index = Array.FindIndex(_sections, header => StringAt(Contents(_sectionNames), header.Name) == section);
        ulong[] starts = [.. defined.Keys.Where(key => key.Section == index).Select(key => key.Value).Order()];
        List<SymbolReference> found = [];
        void Add(ulong offset, string to)
        {
            int owner = Array.BinarySearch(starts, offset);
            ulong start = starts[Math.Max(owner >= 0 ? owner : ~owner - 1, 0)];
            found.Add(new SymbolReference(section, offset, offset - start, defined[(index, start)], to));
        }

        foreach (Relocation entry in MemoryMarshal.Cast<byte, Relocation>(Section($".rela{section}").AsSpan()))
        {
            Symbol target = symbols[entry.Symbol];
            string to = defined.GetValueOrDefault((target.Section, target.Value)) ?? StringAt(names, target.Name);

            // The address of a static constructor stands just before the symbol of its class's fields.
            bool isConstructor = section == ".data" && to.EndsWith("_cctor", StringComparison.Ordinal);
            Add(entry.Offset + (isConstructor ? sizeof(ulong) : 0u), to);
        }

        // Within a section the compiler needs no relocation, so look for distances that lead to a symbol.
        ReadOnlySpan<byte> code = index >= 0 && (_sections[index].Flags & ExecutableFlag) != 0 ? Section(section) : [];
        for (int offset = 2; offset + sizeof(int) <= code.Length; offset++)
        {
            if (IsBeforeDistance(code[offset - 2], code[offset - 1])
                && BitConverter.ToInt32(code[offset..]) is not 0 and int distance
                && defined.TryGetValue((index, (ulong)(offset + sizeof(int) + distance)), out string? to))
                Add((ulong)offset, to);
        }

        return found;
    }

    /// <summary>Whether two bytes end the opcode of a <c>call</c>, a <c>jmp</c>, or a <c>lea</c> from rip.</summary>
    private static bool IsBeforeDistance(byte first, byte second) =>
        second is 0xE8 or 0xE9 || (first == 0x8D && (second & 0xC7) == 0x05);

    private static string StringAt(ReadOnlySpan<byte> strings, uint offset)
    {
        ReadOnlySpan<byte> rest = strings[(int)offset..];
        return Encoding.UTF8.GetString(rest[..rest.IndexOf((byte)0)]);
    }

    private ArraySegment<byte> Contents(SectionHeader section) => new(_bytes, (int)section.Offset, (int)section.Size);

    private readonly record struct SectionHeader(
        uint Name, uint Type, ulong Flags, ulong Address, ulong Offset, ulong Size,
        uint Link, uint Info, ulong Alignment, ulong EntrySize);

    private readonly record struct Relocation(ulong Offset, uint Type, int Symbol, long Addend);

    private readonly record struct Symbol(uint Name, byte Info, byte Other, ushort Section, ulong Value, ulong Size);
}
