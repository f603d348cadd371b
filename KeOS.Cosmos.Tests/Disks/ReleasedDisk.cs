using System.IO.Compression;

namespace KeOS.Cosmos.Tests;

/// <summary>The disk that the released kernel wrote by running released.sh, and what it must hold.</summary>
internal static class ReleasedDisk
{
    /// <summary>Paths that can be read, some of them links, and their contents.</summary>
    public static (string Path, string Text)[] Texts =>
    [
        ("/old", Sequence(6000)),
        ("/renamed", "before\n"),
        ("/new", Sequence(5000)),
        ("/indexed/hard", Sequence(5000)),
        ("/short", Sequence(5000)),
        ("/long", Sequence(5000)),
    ];

    public static void Unpack(string path)
    {
        using var packed = new GZipStream(
            typeof(ReleasedDisk).Assembly.GetManifestResourceStream("released.img.gz")!, CompressionMode.Decompress);
        using System.IO.FileStream image = System.IO.File.Create(path);
        packed.CopyTo(image);
    }

    private static string Sequence(int last) => string.Concat(Enumerable.Range(1, last).Select(line => $"{line}\n"));
}
