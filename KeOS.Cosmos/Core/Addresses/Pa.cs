namespace KeOS.Cosmos.Core;

/// <summary>A physical address.</summary>
public readonly record struct Pa(ulong Value)
{
    /// <summary>The number of the frame that holds this address.</summary>
    public ulong FrameNumber => Value / Va.PageSize;

    /// <summary>The address some bytes further on.</summary>
    public static Pa operator +(Pa address, ulong bytes) => new(address.Value + bytes);

    /// <inheritdoc/>
    public override string ToString() => $"0x{Value:x}";
}
