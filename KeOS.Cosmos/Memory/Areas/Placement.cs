namespace KeOS.Cosmos.Memory;

/// <summary>How a new mapping's address is chosen.</summary>
public enum Placement
{
    /// <summary>At the given address. Fails with FileExist if anything is there.</summary>
    Exact,
    /// <summary>At the given address, in place of whatever is there.</summary>
    Replace,
    /// <summary>
    /// At the given address if that is not zero and there is room; else in the highest gap under the stack.
    /// </summary>
    Anywhere,
    /// <summary>The same, within the first 2 GiB.</summary>
    Low,
}
