using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Files;

/// <summary>One name in a listing.</summary>
public struct DirectoryEntry
{
    private NameBytes _name;
    private int _nameLength;

    /// <summary>The inode number.</summary>
    public ulong Number { get; private set; }

    /// <summary>What the name leads to.</summary>
    public NodeType Type { get; private set; }

    /// <summary>The position from which the listing goes on after this entry.</summary>
    public long Next { get; private set; }

    /// <summary>The name, as bytes.</summary>
    [System.Diagnostics.CodeAnalysis.UnscopedRef]
    public readonly ReadOnlySpan<byte> Name => _name[.._nameLength];

    /// <summary>Fills in the entry.</summary>
    public void Set(ReadOnlySpan<byte> name, ulong number, NodeType type, long next)
    {
        name.CopyTo(_name);
        _nameLength = name.Length;
        Number = number;
        Type = type;
        Next = next;
    }

    /// <summary>Fills in "." for position 0 of a directory's listing, or ".." for position 1.</summary>
    public void SetDots(Vnode directory, long position)
    {
        Vnode meant = position == 0 ? directory : directory.Parent ?? directory;
        Set(position == 0 ? "."u8 : ".."u8, meant.Number, NodeType.Directory, next: position + 1);
    }

    [InlineArray(Vfs.MaxName)]
    private struct NameBytes
    {
        private byte _first;
    }
}
