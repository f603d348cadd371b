using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Shell;

/// <summary>Commands that show the disks, the journal and the caches.</summary>
internal static class StorageReports
{
    [ShellCommand(
        "df", "[-h] [-i|--inodes] [PATH]", "Shows how full each file system is, in KiB or with -h in round figures")]
    public static int DiskFree(CommandContext context)
    {
        FileSystem[] shown = Array.FindAll(MountTable.All, mounted => mounted.GetUsage().Blocks > 0);
        if (context.Operands is [string path])
        {
            if (context.Files.Resolve(path).Fails(out ARef<Vnode> node, out KernelError error))
                return context.Fail(path, error);
            using (node)
                shown = [node.Value.FileSystem];
        }

        bool inodes = context.Has("-i");
        string unit = inodes ? "Inodes" : context.Has("-h") ? "Size" : "1K-blocks";
        context.WriteLine($"Filesystem {unit,11} {"Used",11} {"Available",11} Use% Mounted on");
        foreach (FileSystem mounted in shown)
        {
            FileSystemUsage usage = mounted.GetUsage();
            (long total, long free) = inodes ? (usage.Nodes, usage.FreeNodes) : (usage.Blocks, usage.FreeBlocks);
            string Amount(long count) => inodes
                ? $"{count}"
                : context.Has("-h") ? SizeText.Short(count * usage.BlockSize) : $"{count * usage.BlockSize / 1024}";
            long percent = total == 0 ? 0 : (((total - free) * 100) + total - 1) / total;
            context.WriteLine($"{mounted.Device?.Name ?? mounted.TypeName,-10} {Amount(total),11} "
                + $"{Amount(total - free),11} {Amount(free),11} {percent,3}% {mounted.MountPath()}");
        }

        return 0;
    }

    [ShellCommand("disks", "", "Lists the disks and their partitions, and what each holds")]
    public static int ListDisks(CommandContext context)
    {
        if (Disks.All.Length == 0)
            context.WriteLine("no disks");
        foreach (BlockDevice device in Disks.All.SelectMany(disk => Volumes.Of(disk).Prepend(disk).Distinct()))
        {
            string state = Volumes.UserOf(device) is { } user && user.Device!.Name == device.Name
                ? $"is mounted at {user.MountPath()}"
                : DiskContents.Describe(device);
            context.WriteLine($"{device,-6} {SizeText.Short(device.SectorCount * BlockDevice.SectorSize),6}  {state}");
        }

        return 0;
    }

    [ShellCommand("journal", "", "Shows each disk's open transaction and its last commits")]
    public static int ShowJournals(CommandContext context)
    {
        if (WriteBack.Served.Length == 0)
            return context.Fail("no disk is mounted");
        foreach (FastFileSystem ffs in WriteBack.Served)
        {
            Journal journal = ffs.Journal;
            if (journal.Writer is not { } log)
            {
                context.WriteLine($"{ffs.Device} has no journal");
                continue;
            }

            context.WriteLine($"{ffs.Device} at {ffs.MountPath()}: {log.Used} of {log.Capacity} log blocks in use, "
                + $"{journal.CommitCount} commits, {log.CheckpointCount} checkpoints, {ffs.Orphans.Count} orphans");
            context.WriteLine("transaction  blocks  revoked  data pages  started (ms)  took (us)  cause");
            foreach (CommitRecord commit in journal.History())
            {
                context.WriteLine($"{commit.Sequence,11} {commit.Blocks,7} {commit.Revoked,8} {commit.DataPages,11} "
                    + $"{commit.StartNanoseconds / 1_000_000,13} {commit.Nanoseconds / 1000,10}  {commit.Cause}");
            }

            context.WriteLine(
                $"{log.NextSequence,11} {journal.Open.BlockCount,7}  ({journal.ReadOnlyReason ?? "open"})");
        }

        return 0;
    }

    [ShellCommand("cache", "[--drop]", "Shows the page cache's figures, after emptying it if told")]
    public static int ShowCache(CommandContext context)
    {
        if (context.Has("--drop"))
        {
            if (MountTable.SyncAll().Fails(out KernelError error))
                return context.Fail("sync", error);
            MountTable.DropCaches();
        }

        void Pages(string what, long count) =>
            context.WriteLine($"{what,-16} {count,10} {SizeText.Short(count * Page.Size),7}");
        Pages("cached pages", PageCacheList.PageCount);
        Pages("dirty pages", PageCacheList.DirtyCount);
        Pages("pages read", WriteBack.Served.Sum(ffs => ffs.PagesRead));
        Pages("pages written", WriteBack.Served.Sum(ffs => ffs.DirtyFiles.PagesWritten));
        Pages("pages evicted", PageCacheList.EvictedCount);
        Pages("metadata blocks", WriteBack.Served.Sum(ffs => ffs.Cache.Count));
        context.WriteLine($"{"cached names",-16} {NameCache.Count,10}");
        context.WriteLine($"{"inodes in memory",-16} {MountTable.All.Sum(mounted => mounted.LiveNodes),10}");
        return 0;
    }
}
