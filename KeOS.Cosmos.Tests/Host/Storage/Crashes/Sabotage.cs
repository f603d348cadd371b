namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>A safeguard to take out of a recording, as if the file system lacked it.</summary>
public enum Sabotage
{
    None,
    FlushBeforeCommitBlock,
    FlushAfterCommitBlock,
    FlushBeforeLogIsEmptied,
    RevokeRecords,
}
