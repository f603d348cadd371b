using System.ComponentModel;
using System.Diagnostics;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>
/// <c>keos disk check</c>. After a power cut it judges a copy, recovered as the next boot would recover the image.
/// </summary>
internal static class Checker
{
    public static int Check(string path, TextWriter output, CancellationToken interrupt)
    {
        long offset;
        bool needsRecovery;
        using (var image = new OpenImage(path, writable: false))
        {
            offset = ((image.FileSystem.Device as Partition)?.FirstSector ?? 0) * BlockDevice.SectorSize;
            if (image.FileSystem is Iso9660.IsoFileSystem)
                throw new DiskException($"{path} holds ISO 9660, for which there is no checker.");
            if (image.FileSystem is Fat.FatFileSystem)
                return JudgeFat(path, image.FileSystem.Device!, output, interrupt);
        }

        using (ImageDisk disk = ImageDisk.Open(path, writable: false))
        {
            var volume = new Partition(
                disk, 0, offset / BlockDevice.SectorSize, disk.SectorCount - (offset / BlockDevice.SectorSize));
            Superblock.ReadFrom(volume, out Superblock superblock).OrThrow(path);
            needsRecovery = superblock.NeedsRecovery || superblock.FirstOrphan != 0;
        }

        if (!needsRecovery)
            return Judge(path, path, offset, output, interrupt);
        output.WriteLine($"{path} was not unmounted; checking a copy with its journal replayed.");
        string copy = Path.GetTempFileName();
        try
        {
            (int status, string said) = RunProgram("cp", "--sparse=always", "--no-preserve=mode", "--", path, copy);
            interrupt.ThrowIfCancellationRequested();
            if (status != 0)
                throw new DiskException(said.Trim());
            new OpenImage(copy, writable: true).Dispose();
            return Judge(path, copy, offset, output, interrupt);
        }
        finally
        {
            File.Delete(copy);
        }
    }

    /// <summary>Runs a program from the path or from sbin, and gives its status and all that it printed.</summary>
    public static (int Status, string Output) RunProgram(string program, params string[] arguments)
    {
        string inSbin = Path.Join("/sbin", program);
        try
        {
            using Process process = Process.Start(new ProcessStartInfo(
                File.Exists(inSbin) ? inSbin : program, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string printed = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, printed + errors.Result);
        }
        catch (Win32Exception)
        {
            throw new DiskException(
                $"{program} is missing; Debian has e2fsck in e2fsprogs, and fsck.vfat in dosfstools.");
        }
    }

    // fsck.vfat takes no offset, so a partition is copied out for it.
    private static int JudgeFat(string path, BlockDevice volume, TextWriter output, CancellationToken interrupt)
    {
        string copy = Path.GetTempFileName();
        try
        {
            if (volume is Partition partition)
                CopyOut(path, partition, copy);
            (int status, string said) =
                RunProgram("fsck.vfat", "-n", volume is Partition ? copy : Path.GetFullPath(path));
            interrupt.ThrowIfCancellationRequested();
            output.WriteLine(
                status == 0 ? $"{path} is clean." : $"{said}{path} needs repair; `fsck.vfat -a` does that.");
            return status == 0 ? 0 : 1;
        }
        finally
        {
            File.Delete(copy);
        }
    }

    private static void CopyOut(string path, Partition partition, string copy)
    {
        string[] range =
        [
            $"skip={partition.FirstSector * BlockDevice.SectorSize}",
            $"count={partition.SectorCount * BlockDevice.SectorSize}",
            "iflag=skip_bytes,count_bytes",
        ];
        if (RunProgram("dd", [$"if={path}", $"of={copy}", "bs=64K", "conv=sparse", .. range]) is (not 0, var failure))
            throw new DiskException(failure.Trim());
    }

    private static int Judge(string shownAs, string path, long offset, TextWriter output, CancellationToken interrupt)
    {
        // Some findings leave e2fsck's status zero, but each one asks a question. So would its offers to compact
        // extents.
        (int status, string said) = RunProgram(
            "e2fsck", "-fn", "-E", "no_optimize_extents", "--", offset == 0 ? path : $"{path}?offset={offset}");

        // Ctrl-C reaches e2fsck too, whose status then says nothing about the image.
        interrupt.ThrowIfCancellationRequested();
        bool isClean = status == 0 && !said.Contains("? no", StringComparison.Ordinal);
        output.WriteLine(isClean ? $"{shownAs} is clean." : $"{said}{shownAs} is damaged; `e2fsck -f` repairs it.");
        return isClean ? 0 : 1;
    }
}
