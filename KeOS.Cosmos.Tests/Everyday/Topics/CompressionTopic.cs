using System.IO.Compression;
using System.Text;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>Two compressors may choose different bytes for the same data, so only what they mean is shown.</summary>
internal static class CompressionTopic
{
    /// <summary>Written by zlib, with a file name in its header.</summary>
    private static readonly byte[] s_foreign =
        Convert.FromBase64String("H4sICAAAAAAC/25vdGUudHh0AMvPS1UoKc9XyEejAdNRJrYYAAAA");

    private delegate Stream Packer(Stream stream, CompressionLevel level);

    public static void Run()
    {
        var random = new Random(1);
        byte[] data = [.. Enumerable.Range(0, 90_000).Select(index => (byte)random.Next(index < 70_000 ? 3 : 256))];
        RoundTrips(data, (stream, level) => new DeflateStream(stream, level),
            stream => new DeflateStream(stream, Unpack));
        RoundTrips(data, (stream, level) => new ZLibStream(stream, level), stream => new ZLibStream(stream, Unpack));
        RoundTrips(data, (stream, level) => new GZipStream(stream, level), stream => new GZipStream(stream, Unpack));

        Show(Gunzip(new MemoryStream([.. s_foreign, .. s_foreign, 0, 0])));
        Show(Gunzip(new Trickle([.. s_foreign, .. s_foreign])));
        ShowFailure(() => Gunzip(new MemoryStream([.. s_foreign[..^5], 0, .. s_foreign[^4..]])));
        ShowFailure(() => Gunzip(new MemoryStream(data)));
        ShowFailure(() => Read(new DeflateStream(new MemoryStream([7, 7, 7]), Unpack)));

        var file = new MemoryStream();
        using (var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        using (Stream entry = archive.CreateEntry("beds/data.bin").Open())
            entry.Write(data);
        ZipArchiveEntry stored = new ZipArchive(file).Entries.Single();
        Show((stored.FullName, stored.Length, stored.Crc32, Read(stored.Open()).SequenceEqual(data)));
    }

    private static CompressionMode Unpack => CompressionMode.Decompress;

    private static void RoundTrips(byte[] data, Packer pack, Func<Stream, Stream> unpack)
    {
        foreach (CompressionLevel level in Enum.GetValues<CompressionLevel>())
        {
            var packed = new MemoryStream();
            using (Stream packer = pack(packed, level))
            {
                packer.Write(data, 0, 1001);
                packer.Flush();
                Show(Read(unpack(new Trickle(packed.ToArray()))).Length);
                packer.Write(data.AsSpan(1001));
            }

            byte[] bytes = packed.ToArray();
            Show((level, bytes.Length < data.Length, Read(unpack(new MemoryStream(bytes))).SequenceEqual(data)));
        }
    }

    private static string Gunzip(Stream packed) => Encoding.ASCII.GetString(Read(new GZipStream(packed, Unpack)));

    private static byte[] Read(Stream stream)
    {
        List<byte> all = [];
        byte[] buffer = new byte[777];
        using (stream)
        {
            while (stream.Read(buffer) is > 0 and int length)
                all.AddRange(buffer.AsSpan(0, length));
        }

        return [.. all];
    }

    private sealed class Trickle(byte[] bytes) : MemoryStream(bytes)
    {
        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 1));
    }
}
