using System.Text;
using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Symbols;

/// <summary>
/// Runs one unit of <c>.debug_line</c> (DWARF 4, section 6.2), which yields the line of each address.
/// </summary>
internal sealed class LineProgram
{
    private const int NewestVersion = 4;
    private const int LastOpcode = 255;
    private const byte EndSequence = 1;
    private const byte SetAddress = 2;

    private readonly BinaryReader _reader;
    private readonly List<SourceRow> _rows;
    private readonly long _end;
    private readonly int _lineBase;
    private readonly int _lineRange;
    private readonly int _firstSpecialOpcode;
    private readonly byte[] _operandCounts;
    private readonly List<(string Name, string Path)> _files = [("", "")];

    private ulong _address;
    private int _file = 1;
    private int _line = 1;

    private LineProgram(BinaryReader reader, List<SourceRow> rows)
    {
        _reader = reader;
        _rows = rows;
        _end = reader.ReadUInt32() + reader.BaseStream.Position;
        int version = reader.ReadUInt16();
        if (version > NewestVersion)
            throw new UserException($"The kernel's line table is in DWARF {version}; only 2 to 4 can be read.");

        long start = reader.ReadUInt32() + reader.BaseStream.Position;

        // The instruction length, operations per instruction and is_stmt, which are all 1 on x86.
        reader.ReadBytes(version == NewestVersion ? 3 : 2);
        _lineBase = reader.ReadSByte();
        _lineRange = reader.ReadByte();
        _firstSpecialOpcode = reader.ReadByte();
        _operandCounts = reader.ReadBytes(_firstSpecialOpcode - 1);
        ReadFileNames();
        reader.BaseStream.Position = start;
    }

    private enum Opcode
    {
        Extended = 0,
        Copy = 1,
        AdvanceAddress = 2,
        AdvanceLine = 3,
        SetFile = 4,
        AddConstant = 8,
        AdvanceAddressFixed = 9,
    }

    /// <summary>The rows of all units, in address order.</summary>
    public static List<SourceRow> ReadAll(ArraySegment<byte> section)
    {
        List<SourceRow> rows = [];
        using var reader = new BinaryReader(new MemoryStream(section.Array!, section.Offset, section.Count));
        while (reader.BaseStream.Position < section.Count)
            new LineProgram(reader, rows).Run();
        return [.. rows.OrderBy(row => row.Address)];
    }

    private void ReadFileNames()
    {
        const int NumbersAfterDirectory = 2;

        List<string> directories = [""];
        while (ReadString() is { Length: > 0 } directory)
            directories.Add(directory);
        for (string name = ReadString(); name.Length > 0; name = ReadString())
        {
            _files.Add((Path.GetFileName(name), Path.Combine(directories[_reader.Read7BitEncodedInt()], name)));
            SkipNumbers(NumbersAfterDirectory);
        }
    }

    private void Run()
    {
        while (_reader.BaseStream.Position < _end)
        {
            int opcode = _reader.ReadByte();
            if (opcode < _firstSpecialOpcode)
            {
                RunStandard((Opcode)opcode);
                continue;
            }

            (int addressStep, int lineStep) = Math.DivRem(opcode - _firstSpecialOpcode, _lineRange);
            _address += (ulong)addressStep;
            _line += _lineBase + lineStep;
            AddRow();
        }
    }

    private void RunStandard(Opcode opcode)
    {
        switch (opcode)
        {
            case Opcode.Extended:
                RunExtended(_reader.ReadBytes(_reader.Read7BitEncodedInt()));
                break;
            case Opcode.Copy:
                AddRow();
                break;
            case Opcode.AdvanceAddress:
                _address += (ulong)_reader.Read7BitEncodedInt64();
                break;
            case Opcode.AdvanceLine:
                _line += (int)ReadSigned();
                break;
            case Opcode.SetFile:
                _file = _reader.Read7BitEncodedInt();
                break;
            case Opcode.AddConstant:
                _address += (ulong)((LastOpcode - _firstSpecialOpcode) / _lineRange);
                break;
            case Opcode.AdvanceAddressFixed:
                _address += _reader.ReadUInt16();
                break;
            default:
                SkipNumbers(_operandCounts[(int)opcode - 1]);
                break;
        }
    }

    private void RunExtended(byte[] instruction)
    {
        if (instruction[0] == SetAddress)
            _address = BitConverter.ToUInt64(instruction, 1);
        else if (instruction[0] == EndSequence)
            (_address, _file, _line) = (0, 1, 1);
    }

    private void AddRow()
    {
        if (_line > 0)
            _rows.Add(new SourceRow(_address, _files[_file].Name, _line, _files[_file].Path));
    }

    private long ReadSigned()
    {
        const int BitsPerByte = 7;

        long start = _reader.BaseStream.Position;
        long value = _reader.Read7BitEncodedInt64();
        int unused = Math.Max(0, 64 - (BitsPerByte * (int)(_reader.BaseStream.Position - start)));
        return (value << unused) >> unused;
    }

    private void SkipNumbers(int count)
    {
        for (int i = 0; i < count; i++)
            _reader.Read7BitEncodedInt64();
    }

    private string ReadString()
    {
        List<byte> bytes = [];
        for (byte next = _reader.ReadByte(); next != 0; next = _reader.ReadByte())
            bytes.Add(next);
        return Encoding.UTF8.GetString([.. bytes]);
    }
}
