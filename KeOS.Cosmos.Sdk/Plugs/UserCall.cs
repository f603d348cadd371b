namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>A place in the user's source, and what it calls there.</summary>
internal sealed record UserCall(string Place, string Api, string Namespace);
