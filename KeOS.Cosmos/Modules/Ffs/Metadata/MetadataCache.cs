using System.Runtime.CompilerServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// The metadata blocks in memory, under the metadata lock. A changed block stays until a checkpoint has put it in
/// its place, so a block that is not here can always be read from there.
/// </summary>
internal sealed class MetadataCache(FastFileSystem ffs)
{
    private readonly Dictionary<uint, MetadataBlock> _blocks = [];
    private readonly BlockBatch _reads = new(ffs.Device, BlockOperation.Read);

    // The blocks that are being read without the lock. One that enters the cache meanwhile may change, so it drops out.
    private readonly Dictionary<uint, MetadataBlock> _fetching = [];

    public bool IsFetching => _fetching.Count > 0;

    public int Count => _blocks.Count;

    /// <summary>
    /// Gives a block. On a miss, up to <paramref name="runLength"/> blocks of that kind come in one request.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Result<MetadataBlock> Read(LogicalBlockAddress address, BlockKind kind, int runLength = 1)
    {
        if (!_blocks.TryGetValue(address.Value, out MetadataBlock? block))
            return Load(address, kind, runLength);
        block.WasUsed = true;
        return block.Kind == kind ? block : UsedTwice(address);
    }

    /// <summary>Gives a block that an inode points at, unless no file may have that one.</summary>
    public Result<MetadataBlock> ReadOfFile(LogicalBlockAddress address, BlockKind kind) =>
        Find(address) is null && ffs.Groups.CheckForFile(new BlockRun(address, 1)).Fails(out KernelError error)
            ? error
            : Read(address, kind);

    /// <summary>
    /// Tries to bring a block in without holding the metadata lock while the disk works. The caller does not hold it.
    /// </summary>
    public void Fetch(LogicalBlockAddress address, BlockKind kind)
    {
        MetadataBlock? block;
        using (ffs.LockMetadata())
        {
            if (Find(address) is not null || (block = Make(address, kind)) is null)
                return;
            _fetching[address.Value] = block;
        }

        var read = new BlockBatch(ffs.Device, BlockOperation.Read, capacity: 1);
        read.Add(ffs.Geometry.SectorOf(address), block.Frame, 0, ffs.Geometry.BlockSize);
        bool wasRead = read.Submit().IsOk;
        using (ffs.LockMetadata())
        {
            bool isCurrent = _fetching.GetValueOrDefault(address.Value) == block && _fetching.Remove(address.Value);
            if (isCurrent && wasRead)
                _blocks.Add(address.Value, block);
            else
                block.Free();
        }
    }

    /// <summary>Gives a block of zeroes for an address that has just been allocated.</summary>
    public Result<MetadataBlock> Create(LogicalBlockAddress address, BlockKind kind)
    {
        if (_blocks.ContainsKey(address.Value))
            return UsedTwice(address);
        if (Add(address, kind) is not { } block)
            return KernelError.NoMemory;
        block.Frame.Bytes.Clear();
        block.IsValidated = true;
        return block;
    }

    /// <summary>Gives a block of zeroes for an address that was never written, but may have been read ahead.</summary>
    public Result<MetadataBlock> Initialise(LogicalBlockAddress address, BlockKind kind)
    {
        if (Find(address) is { Transaction: 0 } unwritten && unwritten.Kind == kind)
            Remove(unwritten);
        return Create(address, kind);
    }

    public MetadataBlock? Find(LogicalBlockAddress address) => _blocks.GetValueOrDefault(address.Value);

    public void Remove(MetadataBlock block)
    {
        _blocks.Remove(block.Address.Value);
        block.Free();
    }

    /// <summary>
    /// Frees about so many blocks that no transaction after the given one changed. Only between operations.
    /// </summary>
    public int Trim(int wanted, long checkpointed)
    {
        int before = Count;
        for (int pass = 0; pass < 2 && before - Count < wanted; pass++)
        {
            foreach (MetadataBlock block in _blocks.Values)
            {
                if (!block.WasUsed && block.Transaction <= checkpointed)
                    Remove(block);
                block.WasUsed = false;
            }
        }

        return before - Count;
    }

    private Result<MetadataBlock> Load(LogicalBlockAddress address, BlockKind kind, int runLength)
    {
        int count = 0;
        for (; count < runLength && Find(address + count) is null && Add(address + count, kind) is { } block; count++)
            _reads.Add(ffs.Geometry.SectorOf(block.Address), block.Frame, 0, ffs.Geometry.BlockSize);
        if (count == 0)
            return KernelError.NoMemory;
        if (!_reads.Submit().Fails(out KernelError error))
            return Read(address, kind);

        for (int i = 0; i < count; i++)
            Remove(_blocks[(address + i).Value]);
        return count > 1 ? Load(address, kind, 1) : error;
    }

    private MetadataBlock? Add(LogicalBlockAddress address, BlockKind kind)
    {
        if (Make(address, kind) is not { } block)
            return null;
        _blocks.Add(address.Value, block);
        _fetching.Remove(address.Value);
        return block;
    }

    private MetadataBlock? Make(LogicalBlockAddress address, BlockKind kind) =>
        Frames.TryAllocateReserved(out Page frame) ? new(address, kind, frame, ffs.Geometry.BlockSize) : null;

    private KernelError UsedTwice(LogicalBlockAddress address) => ffs.Damaged($"{address} has two uses");
}
