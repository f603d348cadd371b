using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>An extended attribute on the disk. Its name follows, padded to four bytes.</summary>
[StructLayout(LayoutKind.Sequential, Size = Size)]
internal struct AttributeEntry
{
    public const int Size = 16;

    public byte NameLength;

    /// <summary>Stands for the start of the name, such as "user.", or for all of it.</summary>
    public byte NameIndex;

    public ushort ValueOffset;
    public uint ValueInode;
    public uint ValueLength;
    public uint Hash;

    public static int Padded(int length) => (length + 3) & ~3;
}
