namespace KeOS.Cosmos.Memory;

/// <summary>A page of an address space.</summary>
/// <param name="Page">A count of its frame, which the receiver releases.</param>
/// <param name="Permission">What its mapping allows.</param>
public readonly record struct UserPage(Page Page, Permission Permission);
