namespace KeOS.Cosmos.Storage;

/// <summary>What chmod, chown or utimensat sets. A null leaves that attribute alone.</summary>
internal readonly record struct AttributeChange(
    int? Permissions = null,
    uint? UserId = null,
    uint? GroupId = null,
    Timestamp? Accessed = null,
    Timestamp? Modified = null);
