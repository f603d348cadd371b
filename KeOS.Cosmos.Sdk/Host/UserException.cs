namespace KeOS.Cosmos.Sdk.Host;

/// <summary>A failure that the user can put right. Its message is all that they are shown.</summary>
internal sealed class UserException(string message) : Exception(message);
