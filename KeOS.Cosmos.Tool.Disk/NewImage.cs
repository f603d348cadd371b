namespace KeOS.Cosmos.Tool.Disk;

/// <summary><c>keos disk new</c>.</summary>
internal static class NewImage
{
    private const long LargestImage = 8L << 40;

    /// <summary>
    /// Makes a sparse image, and says what it did. An old one is replaced only once the new one is whole.
    /// </summary>
    public static string Make(string path, long bytes, byte[] label, bool force)
    {
        if (bytes is < Formatter.SmallestDisk or > LargestImage)
            throw new DiskException(
                $"An image has from {Formatter.SmallestDisk >> 20} MiB to {LargestImage >> 40} TiB.");
        if (label.Length > Formatter.LongestLabel)
            throw new DiskException($"A label has at most {Formatter.LongestLabel} bytes.");
        if (File.Exists(path) && !force)
            throw new DiskException($"{path} exists; --force replaces it.");

        using ImageDisk? replaced = File.Exists(path) ? ImageDisk.Open(path, writable: true) : null;
        string unfinished = $"{path}.{Environment.ProcessId}.new";
        try
        {
            using (FileStream file = File.Create(unfinished))
                file.SetLength(bytes);
            using (ImageDisk disk = ImageDisk.Open(unfinished, writable: true))
                Formatter.Format(disk, label, isZeroed: true).OrThrow(path);
            File.Move(unfinished, path, overwrite: force);
        }
        finally
        {
            File.Delete(unfinished);
        }

        return $"Made {path} with {bytes >> 20} MiB of ext3.";
    }
}
