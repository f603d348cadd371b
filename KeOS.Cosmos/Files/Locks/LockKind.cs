namespace KeOS.Cosmos.Files;

/// <summary>The values are Linux's <c>F_RDLCK</c>, <c>F_WRLCK</c> and <c>F_UNLCK</c>.</summary>
internal enum LockKind : short
{
    Shared,
    Exclusive,
    Unlocked,
}
