using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Ffs;

/// <summary>The shell commands that come with the Fast File System.</summary>
internal static class FfsCommands
{
    [ShellCommand(
        "mkfs", "[-f|--force] [--label NAME] DEVICE", "Erases a disk or partition, and makes an ext3 file system")]
    public static int MakeFileSystem(CommandContext context)
    {
        if (Volumes.Find(context.Operands[0]) is not { } device)
            return context.Fail($"{context.Operands[0]}: no such disk or partition; `disks` lists them");
        byte[] label = Encoding.UTF8.GetBytes(context.Value("--label") ?? "");
        KernelError error = FfsType.Format(device, label, force: context.Has("-f")).Error;
        if (error == KernelError.None)
            context.WriteLine($"{device}: made an ext3 file system; `mount {device} /data` mounts it");
        return error switch
        {
            KernelError.None => 0,
            KernelError.Busy => context.Fail($"{device} is mounted; unmount it first"),
            KernelError.FileExist => context.Fail(
                $"{device} is not blank: it {Volumes.Describe(device, isKnownToHoldData: true)}; --force erases it"),
            KernelError.NoSpace => context.Fail($"{device} is smaller than {SizeText.Short(Formatter.SmallestDisk)}"),
            KernelError.NameTooLong => context.Fail($"a label has at most {Formatter.LongestLabel} bytes"),
            _ => context.Fail(device.Name, error),
        };
    }

    [ShellCommand("journal", "", "Shows each disk's open transaction and its last commits")]
    public static int ShowJournals(CommandContext context)
    {
        FastFileSystem[] mounted = [.. MountTable.All.OfType<FastFileSystem>()];
        if (mounted is [])
            return context.Fail("no disk is mounted");
        foreach (FastFileSystem ffs in mounted)
        {
            Journal journal = ffs.Journal;
            if (journal.Writer is not { } log)
            {
                context.WriteLine($"{ffs.Device} has no journal");
                continue;
            }

            context.WriteLine($"{ffs.Device} at {ffs.MountPath}: {log.Used} of {log.Capacity} log blocks in use, "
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
}
