namespace KeOS.Cosmos.Ffs;

/// <summary>What the shell's <c>journal</c> command shows of a past transaction.</summary>
internal readonly record struct CommitRecord(
    uint Sequence, string Cause, int Blocks, int Revoked, int DataPages, long StartNanoseconds, long Nanoseconds);
