namespace KeOS.Cosmos.Tests.Boot;

/// <summary>A directory for one test's files, which goes when the test ends. Its name has a space on purpose.</summary>
internal sealed class Scratch : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("keos test-").FullName;

    /// <summary>The path of a name within it.</summary>
    public string this[string name] => Path.Combine(Root, name);

    /// <summary>Writes a file, making its directories, and returns its path.</summary>
    public string Write(string name, ReadOnlySpan<byte> contents)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], contents);
        return this[name];
    }

    public string Write(string name, string contents) => Write(name, System.Text.Encoding.UTF8.GetBytes(contents));

    /// <summary>Makes an ext3 image with mke2fs, and returns its path.</summary>
    /// <param name="contents">A directory to copy onto it, absolute or within this one.</param>
    /// <param name="sizeMiB">Its size.</param>
    /// <param name="options">More arguments for mke2fs. A block size here overrides the usual 4 KiB.</param>
    public string Disk(string? contents = null, long sizeMiB = 64, params IEnumerable<string> options)
    {
        string image = this[$"{Guid.NewGuid():N}.img"];
        DiskImage.Create(image, sizeMiB, contents is null ? options : [.. options, "-d", this[contents]]);
        return image;
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
