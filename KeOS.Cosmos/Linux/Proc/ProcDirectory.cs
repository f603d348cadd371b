using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// A directory of /proc. An entry's position in a listing depends on nothing but the entry, so none is skipped or
/// repeated when others come and go.
/// </summary>
internal sealed class ProcDirectory(FileSystem owner, ulong number, ProcEntry[] entries, NumberedEntries? numbered)
    : ProcNode(owner, number, NodeType.Directory)
{
    private const int FirstFixed = 2;
    private const int FirstNumbered = 4096;

    // More than any position, so that two nodes share an inode number only once the product wraps around.
    private const ulong NumberSpread = PidNamespace.MaxId + FirstNumbered + 1;

    // Taken afresh when a listing reaches the numbers. Listings that run at once can share the newest.
    private int[]? _listed;

    public override Result<bool> ReadDirectory(long position, ref DirectoryEntry entry)
    {
        if (position < FirstFixed)
        {
            entry.Set(
                position == 0 ? "."u8 : ".."u8, position == 0 ? Number : (Parent ?? this).Number, Type, position + 1);
            return true;
        }

        if (NextEntry(ref position) is not { } found)
            return false;
        entry.Set(Encoding.ASCII.GetBytes(found.Name), NumberAt(position), found.Type, position + 1);
        return true;
    }

    protected internal override Result<ARef<Vnode>> Lookup(ReadOnlySpan<byte> name)
    {
        for (int index = 0; index < entries.Length; index++)
        {
            if (Ascii.Equals(name, entries[index].Name))
                return ARef.FromRaw(entries[index].Make(FileSystem, NumberAt(FirstFixed + index)));
        }

        // Comparing the names rules out other spellings of the number, such as 07.
        return int.TryParse(name, out int id)
            && id >= 0
            && numbered?.Find(id) is { } found
            && Ascii.Equals(name, found.Name)
            ? ARef.FromRaw(found.Make(FileSystem, NumberAt(FirstNumbered + id)))
            : KernelError.NoSuchEntry;
    }

    private ulong NumberAt(long position) => (Number * NumberSpread) + (ulong)position;

    private ProcEntry? NextEntry(ref long position)
    {
        if (position - FirstFixed < entries.Length)
            return entries[position - FirstFixed];
        if (numbered is null || position > int.MaxValue)
            return null;
        if (position < FirstNumbered || _listed is not { } ids)
            _listed = ids = numbered.List();

        int index = ids.AsSpan().BinarySearch((int)position - FirstNumbered);
        foreach (int id in ids.AsSpan(index < 0 ? ~index : index))
        {
            position = FirstNumbered + id;
            if (numbered.Find(id) is { } found)
                return found;
        }

        return null;
    }
}
