namespace KeOS.Cosmos.Core;

/// <summary>The outcome of a conditional atomic update.</summary>
/// <param name="Succeeded">Whether the new value was stored.</param>
/// <param name="Old">The value that was found.</param>
public readonly record struct Exchanged<T>(bool Succeeded, T Old);
