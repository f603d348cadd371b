using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// A block of a directory's hash index: pairs of a lowest hash and a block, sorted by hash. The first pair has the
/// capacity and the count in place of its hash. To a reader that knows no index, the block looks like unused records.
/// </summary>
internal readonly struct IndexNode(MetadataBlock block, bool isRoot, bool hasTail)
{
    /// <summary>On ext4 the last pair gives way to a checksum.</summary>
    public const int TailSize = 8;

    // The root follows "." and "..", and starts with eight bytes of its own.
    private const int VersionOffset = 28;
    private const int InfoLengthOffset = 29;
    private const int LevelsOffset = 30;
    private const int RootPairsOffset = 32;
    private const int InfoLength = 8;

    public MetadataBlock Block => block;

    public int Count
    {
        get => (int)(Pairs[0].Hash >> 16);
        private set => Pairs[0].Hash = ((uint)value << 16) | (uint)Pairs.Length;
    }

    public bool IsFull => Count == Pairs.Length;

    public HashVersion Version => (HashVersion)block.Bytes[VersionOffset];

    /// <summary>For the root: whether there are index blocks between it and the leaves.</summary>
    public bool HasSecondLevel
    {
        get => block.Bytes[LevelsOffset] != 0;
        set => block.Bytes[LevelsOffset] = (byte)(value ? 1 : 0);
    }

    public bool IsValid
    {
        get
        {
            var records = new DirectoryBlock(block.Bytes);
            bool isHidden = isRoot
                ? records[DirectoryBlock.ParentOffset].Length == records.Size - DirectoryBlock.ParentOffset
                    && Version <= HashVersion.Tea
                    && block.Bytes[InfoLengthOffset] == InfoLength
                    && block.Bytes[LevelsOffset] <= 1
                : records[0].Inode == 0 && records[0].Length == records.Size;
            return isHidden && (ushort)Pairs[0].Hash == Pairs.Length && Count > 0 && Count <= Pairs.Length;
        }
    }

    /// <summary>The block up to the end of the pairs that are in use.</summary>
    public Span<byte> UsedBytes => block.Bytes[..(PairsOffset + MemoryMarshal.AsBytes(Pairs[..Count]).Length)];

    private int PairsOffset => isRoot ? RootPairsOffset : RecordHeader.Size;

    private Span<Pair> Pairs => MemoryMarshal.Cast<byte, Pair>(block.Bytes[PairsOffset..^(hasTail ? TailSize : 0)]);

    /// <summary>
    /// The lowest hash of a child other than the first. A set low bit says that the child before has it too.
    /// </summary>
    public uint HashAt(int index) => Pairs[index].Hash;

    public FileBlockNumber ChildAt(int index) => Pairs[index].Child;

    /// <summary>The index of the child in which a hash begins.</summary>
    public int Search(uint hash)
    {
        Span<Pair> pairs = Pairs;
        int low = 1;
        for (int high = Count; low < high;)
        {
            int middle = (low + high) / 2;
            if (pairs[middle].Hash <= hash)
                low = middle + 1;
            else
                high = middle;
        }

        return low - 1;
    }

    /// <summary>Makes a first block that holds only "." and ".." the root.</summary>
    public void StartRoot(HashVersion version, FileBlockNumber onlyChild)
    {
        block.Bytes[VersionOffset] = (byte)version;
        block.Bytes[InfoLengthOffset] = InfoLength;
        Reset(onlyChild);
    }

    public void Reset(FileBlockNumber onlyChild)
    {
        Pairs[0].Child = onlyChild;
        Count = 1;
    }

    public void Insert(int index, uint hash, FileBlockNumber child)
    {
        Pairs[index..Count].CopyTo(Pairs[(index + 1)..]);
        Pairs[index] = new Pair { Hash = hash, Child = child };
        Count++;
    }

    /// <summary>Moves the children from an index on to an empty node.</summary>
    public void MoveTail(int index, IndexNode destination)
    {
        int moved = Count - index;
        Pairs[index..Count].CopyTo(destination.Pairs);
        destination.Count = moved;
        Count = index;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Pair
    {
        public uint Hash;
        public FileBlockNumber Child;
    }
}
