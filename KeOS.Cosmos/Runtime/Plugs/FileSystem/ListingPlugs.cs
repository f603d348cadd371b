using System.Runtime;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Listing a directory. Sound because a listing's memory stays in place from its opening to its closing.
/// </summary>
internal static unsafe class ListingPlugs
{
    private const int EndOfListing = -1;

    /// <summary>The type, the name's length, and the name.</summary>
    private const int RecordSize = 2 + Vfs.MaxName;

    [RuntimeExport("SystemNative_OpenDir")]
    private static Listing* Open(byte* path)
    {
        nint fd = Install(Paths.Open(Text(path), OpenFlags.Directory));
        if (fd < 0)
            return null;
        var listing = (Listing*)NativeMemoryPlugs.Allocate((nuint)sizeof(Listing));
        listing->Fd = (int)fd;
        return listing;
    }

    /// <summary>Unlike the other plugs, it returns the error itself.</summary>
    [RuntimeExport("SystemNative_ReadDir")]
    private static int ReadNext(Listing* listing, LibraryEntry* entry)
    {
        using LightFile held = Get(listing->Fd);
        var target = new IoTarget(new Span<byte>(listing->Record, RecordSize));
        if (((DirectoryFile)held.File!).List(ref target, Encode).Fails(out int length, out KernelError error))
            return error == KernelError.NoSuchEntry ? EndOfListing : (int)error;
        *entry =
            new LibraryEntry { Type = listing->Record[0], NameLength = listing->Record[1], Name = listing->Record + 2 };
        return length == 0 ? EndOfListing : 0;
    }

    [RuntimeExport("SystemNative_CloseDir")]
    private static int Close(Listing* listing)
    {
        int fd = listing->Fd;
        NativeMemoryPlugs.Free(listing);
        return Finish(Table.Close(fd));
    }

    private static int Encode(in DirectoryEntry entry, Vnode directory, Span<byte> record)
    {
        (record[0], record[1]) = ((byte)entry.Type, (byte)entry.Name.Length);
        entry.Name.CopyTo(record[2..]);
        return RecordSize;
    }

    private struct Listing
    {
        public int Fd;
        public fixed byte Record[RecordSize];
    }

    private struct LibraryEntry
    {
        public byte* Name;
        public int NameLength;
        public int Type;
    }
}
