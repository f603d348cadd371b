namespace KeOS.Cosmos.X64;

/// <summary>
/// Steps from a frame to its caller's, by the call frame instructions of DWARF 5, section 6.4. It knows those that the
/// compiler and the assembler emit for this kernel. It neither allocates nor locks, so a panic can use it.
/// </summary>
internal unsafe struct Unwinder
{
    // DWARF's register numbers.
    private const int Rbx = 3, Rbp = 6, Rsp = 7, R12 = 12, R13 = 13, R14 = 14, R15 = 15, Rip = 16;
    private const int RegisterCount = 17;

    /// <summary>How many words below the frame's base each register is saved; zero if it is not.</summary>
    private fixed uint _savedAt[RegisterCount];
    private uint _baseRegister;
    private uint _baseOffset;
    private ulong _location;

    private enum Operation : byte
    {
        Nothing = 0x00,
        Advance1 = 0x02,
        Advance2 = 0x03,
        Advance4 = 0x04,
        Undefined = 0x07,
        DefineBase = 0x0C,
        DefineBaseRegister = 0x0D,
        DefineBaseOffset = 0x0E,
        Advance = 0x40,
        SavedAt = 0x80,
    }

    /// <summary>False at the stack's first frame, or when the frame makes no sense.</summary>
    public static bool TryStep(ref Frame frame) =>
        FrameDescription.TryFind(frame.Site, out FrameDescription description) && TryStep(ref frame, description);

    public static bool TryStep(ref Frame frame, in FrameDescription description)
    {
        Unwinder rules = default;
        rules._location = description.Start;
        if (!rules.TryRun(description.CommonInstructions, description.CommonEnd, frame.Site)
            || !rules.TryRun(description.Instructions, description.End, frame.Site)
            || rules._savedAt[Rip] == 0)
        {
            return false;
        }

        ulong* frameBase = (ulong*)((rules._baseRegister == Rbp ? frame.Rbp : frame.StackPointer) + rules._baseOffset);
        if (!ThreadStacks.IsMapped((ulong)(frameBase - 1)))
            return false;

        frame.StackPointer = (ulong)frameBase;
        frame.WasInterrupted = description.IsTrapEntry;
        rules.Restore(ref frame.Rbx, Rbx, frameBase);
        rules.Restore(ref frame.Rbp, Rbp, frameBase);
        rules.Restore(ref frame.R12, R12, frameBase);
        rules.Restore(ref frame.R13, R13, frameBase);
        rules.Restore(ref frame.R14, R14, frameBase);
        rules.Restore(ref frame.R15, R15, frameBase);
        rules.Restore(ref frame.StackPointer, Rsp, frameBase);
        rules.Restore(ref frame.InstructionPointer, Rip, frameBase);
        frame.InstructionPointer = StackOverflow.Unmark(frame.InstructionPointer);
        return true;
    }

    private readonly void Restore(ref ulong value, int register, ulong* frameBase)
    {
        if (_savedAt[register] != 0)
            value = *(frameBase - _savedAt[register]);
    }

    private bool TryRun(byte* start, byte* end, ulong site)
    {
        var reader = new ByteReader(start);
        while (reader.Position < end && _location <= site)
        {
            // The two commonest instructions keep their operand in their low six bits.
            byte code = reader.Read<byte>();
            switch ((Operation)(code < (byte)Operation.Advance ? code : code & 0xC0))
            {
                case Operation.Nothing:
                    break;
                case Operation.Advance:
                    _location += code & 0x3FUL;
                    break;
                case Operation.Advance1:
                    _location += reader.Read<byte>();
                    break;
                case Operation.Advance2:
                    _location += reader.Read<ushort>();
                    break;
                case Operation.Advance4:
                    _location += reader.Read<uint>();
                    break;
                case Operation.SavedAt:
                    _savedAt[code & 0x3F] = reader.ReadLeb128();
                    break;
                case Operation.Undefined:
                    _savedAt[reader.ReadLeb128()] = 0;
                    break;
                case Operation.DefineBase:
                    _baseRegister = reader.ReadLeb128();
                    _baseOffset = reader.ReadLeb128();
                    break;
                case Operation.DefineBaseRegister:
                    _baseRegister = reader.ReadLeb128();
                    break;
                case Operation.DefineBaseOffset:
                    _baseOffset = reader.ReadLeb128();
                    break;
                default:
                    return false;
            }
        }

        return true;
    }
}
