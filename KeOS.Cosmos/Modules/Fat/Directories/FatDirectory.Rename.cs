using System.Text;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

// Moving a name is one step only if both entries share a sector. Otherwise a power cut can come between two writes:
// - A file loses its old name first. With two, removing one would free the clusters of the other.
// - A directory gets its new name first. With none, all that is in it would be lost.
// - A name that is replaced is never missing, because its entry is overwritten where it is.
internal sealed partial class FatDirectory
{
    private const int ParentSlot = 1;

    protected override Result Rename(in RenameSide from, in RenameSide to, bool exchange)
    {
        if (exchange || !LongName.IsAllowed(to.Name))
            return KernelError.InvalidArgument;

        using RawMutexGuard guard = Fat.Lock();
        (var node, var target) = ((FatNode)from.Node!, (FatDirectory)to.Directory);
        FatEntry old = node.Entry!;

        // A new version that is renamed over the old one must be whole by then.
        KernelError error;
        if ((node.IsDirty && Fat.Commit().Fails(out error))
            || (node is FatDirectory directory && directory.Load().Fails(out error)))
            return error;

        if (to.Node is FatNode replaced)
            return CheckRemovable(replaced).Fails(out error) ? error : Move(node, target, () => Replace(replaced, old));

        byte[] slots = target.Slots.Compose(Encoding.UTF8.GetString(to.Name), old.Slot);
        int count = slots.Length / Slot.Size;
        if (target == this && Slots.FindRoomInPlaceOf(old, count) is >= 0 and int beside)
        {
            Slots.Erase(old);
            return Adopt(node, Slots.Place(beside, slots));
        }

        return target.Slots.MakeRoom(count).Fails(out int first, out error)
            ? error
            : Move(node, target, () => target.Slots.Place(first, slots));
    }

    private static FatEntry Replace(FatNode replaced, FatEntry source)
    {
        FatEntry entry = replaced.Entry!;
        replaced.LoseName();
        entry.Slot.Become(source.Slot);
        return entry;
    }

    private Result Move(FatNode node, FatDirectory target, Func<FatEntry> makeEntry)
    {
        FatEntry old = node.Entry!;
        KernelError error;
        if (node is not FatDirectory directory)
        {
            return Erase(old).Fails(out error) || Fat.Disk.Barrier().Fails(out error)
                ? error
                : target.Adopt(node, makeEntry());
        }

        return Fat.Disk.Barrier().Fails(out error)
            || target.Adopt(node, makeEntry()).Fails(out error)
            || Fat.Disk.Barrier().Fails(out error)
            || directory.SetParent(target).Fails(out error)
                ? error
                : Erase(old);
    }

    private Result Adopt(FatNode node, FatEntry entry)
    {
        (node.Entry, entry.Node, entry.Number) = (entry, node, node.Number);
        if (node is FatDirectory directory)
            Fat.OpenDirectories[directory.FirstCluster] = entry;
        MarkDirty(Timestamp.Now);
        return Slots.Write(entry.First, entry.SlotCount);
    }

    private Result SetParent(FatDirectory parent)
    {
        Slot dots = Slots[ParentSlot];
        if (!dots.Name.StartsWith(".. "u8))
            return Result.Ok;
        dots.SetFirstCluster(parent.ClusterAsParent);
        return Slots.Write(ParentSlot, count: 1);
    }
}
