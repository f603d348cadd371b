namespace KeOS.Cosmos.X64;

/// <summary>A routine's entry in <c>.eh_frame</c> (Linux Standard Base Core, section 10.6).</summary>
internal unsafe struct FrameDescription
{
    private const int IndexHeaderSize = 12;

    public ulong Start;

    /// <summary>The compiler's record of the method's exception clauses; null for assembly routines.</summary>
    public byte* MethodData;

    /// <summary>Whether the routine is a trap's entry, whose caller did not call it.</summary>
    public bool IsTrapEntry;

    public byte* CommonInstructions, CommonEnd, Instructions, End;

    public static bool TryFind(ulong address, out FrameDescription description)
    {
        // The linker's index: sorted pairs of a routine's start and its entry, both relative to the index.
        byte* index = (byte*)KernelImage.Layout->UnwindIndex;
        int* pairs = (int*)(index + IndexHeaderSize);
        int low = 0;
        for (int high = pairs[-1]; high - low > 1;)
        {
            int middle = (low + high) / 2;
            if ((ulong)(index + pairs[2 * middle]) <= address)
                low = middle;
            else
                high = middle;
        }

        description = default;
        return description.TryParse(index + pairs[(2 * low) + 1], address);
    }

    private bool TryParse(byte* entry, ulong address)
    {
        var reader = new ByteReader(entry);
        End = entry + sizeof(int) + reader.Read<int>();
        bool hasMethodData = ParseCommon(reader.Position - reader.Read<int>());
        Start = (ulong)reader.ReadRelative();
        if (address - Start >= reader.Read<uint>())
            return false;

        uint extraLength = reader.ReadLeb128();
        Instructions = reader.Position + extraLength;
        MethodData = hasMethodData ? reader.ReadRelative() : null;
        return true;
    }

    private bool ParseCommon(byte* entry)
    {
        const int IdAndVersionSize = 5;
        const int FactorsAndReturnColumnSize = 3;

        var reader = new ByteReader(entry);
        CommonEnd = entry + sizeof(int) + reader.Read<int>();
        reader.Position += IdAndVersionSize;
        bool hasMethodData = false;
        for (byte letter = reader.Read<byte>(); letter != 0; letter = reader.Read<byte>())
        {
            hasMethodData |= letter == 'L';
            IsTrapEntry |= letter == 'S';
        }

        reader.Position += FactorsAndReturnColumnSize;
        uint extraLength = reader.ReadLeb128();
        CommonInstructions = reader.Position + extraLength;
        return hasMethodData;
    }
}
