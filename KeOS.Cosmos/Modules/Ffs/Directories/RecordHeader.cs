using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

/// <summary>What precedes each name in a directory block. Records fill the block; one with inode 0 is unused.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct RecordHeader
{
    public const int Size = 8;

    public uint Inode;

    /// <summary>The distance to the next record, spare room included.</summary>
    public ushort Length;

    public byte NameLength;
    public byte TypeCode;

    private static ReadOnlySpan<NodeType> TypesByCode =>
    [
        NodeType.Unknown, NodeType.Regular, NodeType.Directory, NodeType.CharacterDevice,
        NodeType.BlockDevice, NodeType.Fifo, NodeType.Socket, NodeType.SymbolicLink,
    ];

    public readonly NodeType Type => TypeCode < TypesByCode.Length ? TypesByCode[TypeCode] : NodeType.Unknown;

    public readonly int UsedLength => Inode == 0 ? 0 : LengthFor(NameLength);

    public static int LengthFor(int nameLength) => (Size + nameLength + 3) & ~3;

    public static byte CodeOf(NodeType type, Geometry geometry) =>
        geometry.EntriesHaveTypes ? (byte)MemoryMarshal.AsBytes(TypesByCode).IndexOf((byte)type) : (byte)0;
}
