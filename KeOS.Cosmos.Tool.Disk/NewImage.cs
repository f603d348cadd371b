using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary><c>keos disk new</c>.</summary>
internal static class NewImage
{
    private const long LargestImage = 8L << 40;

    /// <summary>
    /// Makes a sparse image, and says what it did. An old one is replaced only once the new one is whole.
    /// </summary>
    public static string Make(string path, long bytes, byte[] label, bool force, CancellationToken interrupt)
    {
        if (bytes is < Formatter.SmallestDisk or > LargestImage)
            throw new DiskException(
                $"An image has from {Formatter.SmallestDisk >> 20} MiB to {LargestImage >> 40} TiB.");
        if (label.Length > Formatter.LongestLabel)
            throw new DiskException($"A label has at most {Formatter.LongestLabel} bytes.");
        BytePath named = BytePath.FromArgument(path);
        if (HostFiles.Find(named, followLink: true) is { Type: not NodeType.Regular and var type })
            throw new DiskException($"{path} is {type.Describe()}; an image is a file.");
        if (File.Exists(path) && !force)
            throw new DiskException($"{path} exists; --force erases it.");
        if (new FileInfo(path).LinkTarget is not null)
            path = Encoding.UTF8.GetString(HostFiles.Resolve(named).Bytes);

        using ImageDisk? replaced = File.Exists(path) ? ImageDisk.Open(path, writable: true) : null;
        string unfinished = $"{path}.{Environment.ProcessId}.new";
        try
        {
            using (FileStream file = File.Create(unfinished))
                file.SetLength(bytes);
            using (ImageDisk disk = ImageDisk.Open(unfinished, writable: true))
                Formatter.Format(disk, label, isZeroed: true).OrThrow(path);
            interrupt.ThrowIfCancellationRequested();
            File.Move(unfinished, path, overwrite: force);
        }
        finally
        {
            File.Delete(unfinished);
        }

        return $"Made {path} with {bytes >> 20} MiB of ext3.";
    }
}
