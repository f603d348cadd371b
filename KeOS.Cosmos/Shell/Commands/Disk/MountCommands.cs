using System.Text;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Shell;

/// <summary>Making, mounting and syncing file systems.</summary>
internal static class MountCommands
{
    [ShellCommand(
        "mkfs", "[-f|--force] [--label NAME] DEVICE", "Erases a disk or partition, and makes an ext3 file system")]
    public static int MakeFileSystem(CommandContext context)
    {
        if (Volumes.Find(context.Operands[0]) is not { } device)
            return NoSuchDevice(context);
        KernelError error =
            Volumes.Format(device, Encoding.UTF8.GetBytes(context.Value("--label") ?? ""), context.Has("-f")).Error;
        if (error == KernelError.None)
            context.WriteLine($"{device}: made an ext3 file system; `mount {device} /data` mounts it");
        return error switch
        {
            KernelError.None => 0,
            KernelError.Busy => context.Fail($"{device} is mounted; unmount it first"),
            KernelError.FileExist => context.Fail($"{device} is not blank: {WhatItHolds(device)}; --force erases it"),
            KernelError.NoSpace => context.Fail($"{device} is smaller than {SizeText.Short(Formatter.SmallestDisk)}"),
            KernelError.NameTooLong => context.Fail($"a label has at most {Formatter.LongestLabel} bytes"),
            _ => context.Fail(device.Name, error),
        };
    }

    [ShellCommand(
        "mount", "[-r|--read-only] [DEVICE] [DIRECTORY]", "Lists the mounts, or mounts a disk (at /data unless told)")]
    public static int Mount(CommandContext context)
    {
        if (context.Operands.Count == 0)
            return ListMounts(context);
        if (Volumes.Find(context.Operands[0]) is not { } device)
            return NoSuchDevice(context);
        string path = context.Operands.ElementAtOrDefault(1) ?? "/data";
        if (context.Files.Resolve(path).Fails(out ARef<Vnode> directory, out KernelError error))
            return context.Fail(path, error);

        using (directory)
        {
            if (!directory.Value.IsDirectory)
                return context.Fail(path, KernelError.NotDirectory);
            if (directory.Value == directory.Value.FileSystem.Root)
                return context.Fail($"{path}: a file system is mounted there already");
            if (!Volumes.Mount(device, directory.Value, context.Has("-r"), out string refusal)
                .TryGet(out FastFileSystem? mounted))
                return context.Fail($"{device} {refusal}");
            if (!context.Has("-r") && mounted.Journal.ReadOnlyReason is { } reason)
                context.WriteLine($"{device} is mounted read-only: {reason}");
            return 0;
        }
    }

    [ShellCommand("umount", "DIRECTORY", "Unmounts the file system at a directory, or on a device")]
    public static int Unmount(CommandContext context)
    {
        string name = context.Operands[0];
        FileSystem? target = Array.Find(
            MountTable.All,
            mounted => mounted.Device is { } device && (name == device.Name || name == $"/dev/{device}"));
        if (target is null)
        {
            if (context.Files.Resolve(name).Fails(out ARef<Vnode> directory, out KernelError unresolved))
                return Volumes.Find(name) is null
                    ? context.Fail(name, unresolved)
                    : context.Fail($"{name}: not mounted");
            using (directory)
                target = Array.Find(MountTable.All, mounted => mounted.Root == directory.Value);
        }

        if (target is null)
            return context.Fail($"{name}: not mounted");
        if (target.Device is null)
            return context.Fail($"{name}: not a disk, and part of the system");
        return MountTable.Unmount(target).Error switch
        {
            KernelError.None => 0,
            KernelError.Busy => context.Fail($"{name}: busy: a file or a working directory in it is in use"),
            KernelError error => context.Fail($"{name}: unmounted, but not all changes were saved: {error.Describe()}"),
        };
    }

    [ShellCommand("sync", "", "Writes all changes to the disks, and empties their journals")]
    public static int Sync(CommandContext context)
    {
        int status = 0;
        foreach (FastFileSystem ffs in WriteBack.Served)
        {
            if (ffs.SyncAndMarkClean().Fails(out KernelError error))
                status = context.Fail(ffs.Device.Name, error);
        }

        return status;
    }

    private static int ListMounts(CommandContext context)
    {
        foreach (FileSystem mounted in MountTable.All)
        {
            string mode = mounted is FastFileSystem { Journal.ReadOnlyReason: { } reason }
                ? $"ro: {reason}"
                : mounted.IsReadOnly ? "ro" : "rw";
            string source = mounted.Device?.Name ?? mounted.TypeName;
            context.WriteLine($"{source} on {mounted.MountPath()} type {mounted.TypeName} ({mode})");
        }

        return 0;
    }

    private static string WhatItHolds(BlockDevice device) => PartitionTable.Read(device) is [_, ..] partitions
        ? $"it holds {string.Join(", ", partitions.Select(partition => partition.Name))}"
        : $"it {DiskContents.Describe(device, isKnownToHoldData: true)}";

    private static int NoSuchDevice(CommandContext context) =>
        context.Fail($"{context.Operands[0]}: no such disk or partition; `disks` lists them");
}
