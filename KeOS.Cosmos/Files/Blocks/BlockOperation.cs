namespace KeOS.Cosmos.Files;

/// <summary>The direction of a transfer.</summary>
public enum BlockOperation
{
    /// <summary>From the device to memory.</summary>
    Read,

    /// <summary>From memory to the device.</summary>
    Write,
}
