namespace KeOS.Cosmos.Memory;

/// <summary>
/// One count of a physical frame. Assigning it moves the count; <see cref="PageRef.Share"/> adds one. Its holder
/// releases it once, or hands it to a page table.
/// </summary>
public readonly struct Page : IOwnable
{
    /// <summary>Bytes in a page.</summary>
    public const int Size = Va.PageSize;

    private Page(Pa address) => Address = address;

    /// <summary>Where the frame is.</summary>
    public Pa Address { get; }

    /// <summary>Whether this is the default value, which owns nothing.</summary>
    public bool IsEmpty => Address.Value == 0;

    /// <summary>The frame's contents.</summary>
    public Span<byte> Bytes => Borrow().Bytes;

    /// <summary>Borrows the frame.</summary>
    public static implicit operator PageRef(Page page) => page.Borrow();

    /// <summary>Takes back the count that <see cref="IntoRaw"/> gave up.</summary>
    public static Page FromRaw(Pa address) => new(address);

    /// <summary>Gives up the count without dropping it, to keep it somewhere that holds only addresses.</summary>
    public Pa IntoRaw() => Address;

    /// <summary>Borrows the frame for as long as this count is held.</summary>
    public PageRef Borrow() => PageRef.FromAddress(Address);

    /// <summary>Drops the count. The last one frees the frame.</summary>
    public void Release()
    {
        var batch = new FrameBatch();
        batch.Release(Address);
        batch.Dispose();
    }
}
