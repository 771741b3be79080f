namespace MarNode.Dicom.Network;

/// <summary>The items within A-ASSOCIATE PDUs (PS3.8 9.3.2, PS3.7 D.3.3).</summary>
internal enum ItemType : byte
{
    ApplicationContext = 0x10,
    ProposedContext = 0x20,
    AnsweredContext = 0x21,
    AbstractSyntax = 0x30,
    TransferSyntax = 0x40,
    UserInformation = 0x50,
    MaximumLength = 0x51,
    ImplementationClassUid = 0x52,
    RoleSelection = 0x54,
    ImplementationVersionName = 0x55,
}
