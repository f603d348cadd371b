namespace KeOS.Cosmos.X64;

/// <summary>Reads the tables that the compiler and linker put in the kernel's image, which are trusted.</summary>
internal unsafe struct ByteReader(byte* start)
{
    public byte* Position = start;

    public T Read<T>() where T : unmanaged
    {
        T value = *(T*)Position;
        Position += sizeof(T);
        return value;
    }

    /// <summary>An address, stored as a 32-bit distance from its own place.</summary>
    public byte* ReadRelative()
    {
        byte* place = Position;
        return place + Read<int>();
    }

    /// <summary>DWARF's unsigned LEB128.</summary>
    public uint ReadLeb128()
    {
        uint value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte part = Read<byte>();
            value |= (uint)(part & 0x7F) << shift;
            if (part < 0x80)
                return value;
        }
    }

    /// <summary>NativeAOT's own encoding: each trailing one bit of the first byte means one more byte.</summary>
    public uint ReadNativeUnsigned()
    {
        int extraBytes = 0;
        while (extraBytes < 4 && (*Position >> extraBytes & 1) != 0)
            extraBytes++;

        uint value = extraBytes == 4 ? 0 : (uint)*Position >> (extraBytes + 1);
        int shift = extraBytes == 4 ? 0 : 7 - extraBytes;
        for (Position++; extraBytes > 0; extraBytes--, shift += 8)
            value |= (uint)Read<byte>() << shift;
        return value;
    }
}
