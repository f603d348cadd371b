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

    private static string StringAt(ReadOnlySpan<byte> strings, uint offset)
    {
        ReadOnlySpan<byte> rest = strings[(int)offset..];
        return Encoding.UTF8.GetString(rest[..rest.IndexOf((byte)0)]);
    }

    private ArraySegment<byte> Contents(SectionHeader section) => new(_bytes, (int)section.Offset, (int)section.Size);

    private readonly record struct SectionHeader(
        uint Name, uint Type, ulong Flags, ulong Address, ulong Offset, ulong Size,
        uint Link, uint Info, ulong Alignment, ulong EntrySize);

    private readonly record struct Symbol(uint Name, byte Info, byte Other, ushort Section, ulong Value, ulong Size);
}
