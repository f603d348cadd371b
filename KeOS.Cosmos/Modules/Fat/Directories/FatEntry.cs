namespace KeOS.Cosmos.Fat;

/// <summary>A name in a directory: the slots of its long name, if it has one, and then its short entry.</summary>
internal sealed class FatEntry(DirectorySlots directory, int first, int index, string name, ulong number)
{
    public DirectorySlots Directory => directory;

    /// <summary>The first of its slots.</summary>
    public int First => first;

    /// <summary>The last, which is the short entry.</summary>
    public int Index => index;

    public int SlotCount => index - first + 1;

    public Slot Slot => directory[index];

    public string Name => name;

    public ulong Number { get; set; } = number;

    /// <summary>Its node, while that is in memory.</summary>
    public FatNode? Node { get; set; }
}
