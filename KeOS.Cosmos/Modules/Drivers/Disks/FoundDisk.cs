using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>What the disk drivers do alike when they find a disk.</summary>
internal static class FoundDisk
{
    private const int SectorsInAMebibyte = (1 << 20) / BlockDevice.SectorSize;

    /// <summary>Whether the block layer can use sectors of so many bytes.</summary>
    public static bool IsUsableSectorSize(long size) => size is 512 or 1024 or 2048 or 4096;

    public static void Announce(BlockDevice disk, string model, string method, int depth)
    {
        string sectors =
            disk.NativeSectorSize == BlockDevice.SectorSize ? "" : $" in sectors of {disk.NativeSectorSize}";
        string queue = depth > 1 ? $", {depth} commands at once" : "";
        Log.Info($"{disk}: {model}, {disk.SectorCount / SectorsInAMebibyte} MiB{sectors}, {method}{queue}");
    }

    /// <summary>For a disk whose every wait has a timeout.</summary>
    public static void Publish(Device device, BlockDevice disk)
    {
        if (!device.Publish(disk, DiskMode.Direct).IsOk)
            Skip(disk.Name, "another driver's disk has its name");
    }

    /// <summary>Tells the user, and gives the error with which a probe passes a device over.</summary>
    public static KernelError Skip(string name, string reason)
    {
        Log.Warn($"{name}: skipped, because {reason}");
        return KernelError.NoSuchDevice;
    }

    /// <summary>A device's own ASCII text, with anything else in it made a space.</summary>
    public static string Printable(ReadOnlySpan<byte> bytes, bool isSwapped = false)
    {
        Span<char> text = stackalloc char[bytes.Length];
        for (int index = 0; index < text.Length; index++)
            text[index] = (char)bytes[isSwapped ? index ^ 1 : index] is >= ' ' and <= '~' and var letter ? letter : ' ';
        return text.Trim().ToString();
    }
}
