using System.Text;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>A directory on a FAT volume: finding, listing, making and removing names.</summary>
internal sealed partial class FatDirectory(FatFileSystem fat, FatEntry? ownEntry = null)
    : FatNode(fat, ownEntry, NodeType.Directory)
{
    /// <summary>A listing's first two positions are for the dots, which the root lacks on the disk.</summary>
    private const int DotCount = 2;

    private DirectorySlots? _slots;

    public override long Size => Fat.Boot.ClusterSize;

    private DirectorySlots Slots => _slots!;

    /// <summary>What a child's ".." holds: 0 for the root, even if that is in clusters.</summary>
    private int ClusterAsParent => this == Fat.Root ? 0 : FirstCluster;

    public override Result<bool> ReadDirectory(long position, ref DirectoryEntry entry)
    {
        using RawMutexGuard guard = Fat.Lock();
        if (Load().Fails(out KernelError error))
            return error;
        if (position < DotCount)
        {
            entry.SetDots(this, position);
            return true;
        }

        if (Slots.Next(position - DotCount) is not { } found)
            return false;
        NodeType type = found.Slot.IsDirectory ? NodeType.Directory : NodeType.Regular;
        entry.Set(Encoding.UTF8.GetBytes(found.Name), found.Number, type, next: found.Index + DotCount + 1);
        return true;
    }

    // A power cut during its move may have left it a second name, which must not lead to free clusters.
    public override void DropContentsIfNameless()
    {
        if (!Fat.Disk.WasDirty)
            base.DropContentsIfNameless();
    }

    protected override Result<ARef<Vnode>> Lookup(ReadOnlySpan<byte> name)
    {
        using RawMutexGuard guard = Fat.Lock();
        return Load().Fails(out KernelError error) ? error
            : System.Text.Unicode.Utf8.IsValid(name) && Slots.Find(Encoding.UTF8.GetString(name)) is { } entry
                ? NodeOf(entry)
                : KernelError.NoSuchEntry;
    }

    protected override Result<ARef<Vnode>> Create(ReadOnlySpan<byte> name, in NewNode node)
    {
        if (node.Type is not (NodeType.Regular or NodeType.Directory))
            return KernelError.OperationNotPermitted;
        if (!LongName.IsAllowed(name))
            return KernelError.InvalidArgument;

        using RawMutexGuard guard = Fat.Lock();
        if (Load().Fails(out KernelError error))
            return error;
        var blank = new Slot(stackalloc byte[Slot.Size]);
        blank.Bytes.Clear();
        blank.Begin(node.Type == NodeType.Directory ? Slot.Directory : Slot.Archive, firstCluster: 0, Timestamp.Now);
        byte[] slots = Slots.Compose(Encoding.UTF8.GetString(name), blank);
        if (Slots.MakeRoom(slots.Length / Slot.Size).Fails(out int first, out error)
            || (blank.IsDirectory && MakeEmptyDirectory(new Slot(slots.AsSpan(^Slot.Size))).Fails(out error)))
            return error;

        FatEntry entry = Slots.Place(first, slots);
        MarkDirty(Timestamp.Now);
        return Slots.Write(entry.First, entry.SlotCount).Fails(out error) ? error : NodeOf(entry);
    }

    protected override Result Remove(ReadOnlySpan<byte> name, Vnode node)
    {
        using RawMutexGuard guard = Fat.Lock();
        var removed = (FatNode)node;
        if (CheckRemovable(removed).Fails(out KernelError error) || Erase(removed.Entry!).Fails(out error))
            return error;
        removed.LoseName();
        return Result.Ok;
    }

    protected override Result<ClusterChain> ReadChain()
    {
        if (this == Fat.Root && Fat.Boot.RootSize > 0)
            return new ClusterChain(Fat);
        int most = Fat.Boot.ClustersFor(DirectorySlots.LargestSize);
        Result<ClusterChain> read = ClusterChain.Read(Fat, FirstCluster, most + 1);
        return read.IsOk && (read.Value.Count == 0 || read.Value.Count > most)
            ? Fat.Damaged($"the directory at cluster {FirstCluster} has an impossible size")
            : read;
    }

    protected override void LeaveEntry()
    {
        Fat.OpenDirectories.Remove(FirstCluster);
        base.LeaveEntry();
    }

    private static Result CheckRemovable(FatNode node) =>
        node is not FatDirectory directory ? node.LoadChain()
        : directory.Load().Fails(out KernelError error) ? error
        : directory.Slots.IsEmpty ? Result.Ok
        : KernelError.DirectoryNotEmpty;

    private Result Load() =>
        _slots is null
        && (LoadChain().Fails(out KernelError error) || DirectorySlots.Read(Fat, Chain).Fails(out _slots, out error))
            ? error
            : Result.Ok;

    private Result<ARef<Vnode>> NodeOf(FatEntry entry)
    {
        if (ARef.TryShare<Vnode>(entry.Node) is { IsEmpty: false } known)
            return known;
        if (!entry.Slot.IsDirectory)
            return ARef.FromRaw<Vnode>(entry.Node = new FatFile(Fat, entry));

        int cluster = entry.Slot.FirstCluster(Fat.Boot);
        if (cluster == Fat.Boot.RootCluster || Fat.OpenDirectories.GetValueOrDefault(cluster, entry) != entry)
            return Fat.Damaged($"the directory at cluster {cluster} has two names");
        Fat.OpenDirectories[cluster] = entry;
        return ARef.FromRaw<Vnode>(entry.Node = new FatDirectory(Fat, entry));
    }

    private Result Erase(FatEntry entry)
    {
        Slots.Erase(entry);
        MarkDirty(Timestamp.Now);
        return Slots.Write(entry.First, entry.SlotCount);
    }

    // Its cluster is safe on the disk before the entry that leads to it is written.
    private Result MakeEmptyDirectory(Slot entry)
    {
        var chain = new ClusterChain(Fat);
        byte[] contents = new byte[Fat.Boot.ClusterSize];
        if (chain.Grow(1).Fails(out KernelError error))
            return error;
        entry.SetFirstCluster(chain.First);
        for (int index = 0; index < DotCount; index++)
        {
            var dots = new Slot(contents.AsSpan(index * Slot.Size));
            dots.Name.Fill((byte)' ');
            dots.Name[..(index + 1)].Fill((byte)'.');
            dots.Become(entry);
            dots.SetFirstCluster(index == 0 ? chain.First : ClusterAsParent);
        }

        return Fat.Disk.Write(Fat.Boot.SectorOf(chain.First), contents).Fails(out error)
            || Fat.Table.Write().Fails(out error)
            ? error
            : Fat.Disk.Barrier();
    }
}
