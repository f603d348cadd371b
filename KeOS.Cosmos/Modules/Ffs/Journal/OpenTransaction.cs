using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>What the operations since the last commit have changed. The metadata lock guards it.</summary>
internal sealed class OpenTransaction
{
    public OperationState Operation;

    private readonly List<MetadataBlock> _blocks = [];
    private readonly List<LogicalBlockAddress> _revoked = [];

    /// <summary>Counts from 1 at each mount.</summary>
    public long Id { get; private set; } = 1;

    public int BlockCount { get; private set; }

    public bool IsEmpty => _blocks.Count == 0;

    public void Add(MetadataBlock block)
    {
        Operation.HasChanged = true;
        if (block.Transaction == Id)
            return;
        block.Transaction = Id;
        _blocks.Add(block);
        BlockCount++;
    }

    public void Revoke(MetadataBlock block)
    {
        if (block.Transaction == Id)
            BlockCount--;
        if (block.Transaction != 0)
            _revoked.Add(block.Address);
    }

    /// <summary>Copies the blocks and starts the next transaction. NoMemory leaves this one open as it was.</summary>
    public Result Freeze(FrozenTransaction frozen, Checksums checksums)
    {
        foreach (MetadataBlock block in _blocks)
        {
            if (block.Frame.IsEmpty)
                continue;
            if (!Frames.TryAllocateReserved(out Page copy))
            {
                frozen.Clear();
                return KernelError.NoMemory;
            }

            checksums.Seal(block);
            block.Bytes.CopyTo(copy.Bytes);
            frozen.Blocks.Add((block.Address, copy));
        }

        frozen.Revoked.AddRange(_revoked);
        frozen.Id = Id++;
        _blocks.Clear();
        _revoked.Clear();
        BlockCount = 0;
        return Result.Ok;
    }
}
